// A stored attempt's page.

import { connectFeedback } from "./feedback.js";
import { connectModel } from "./model.js";
import { reportIn } from "./requests.js";
import { practiseWord } from "./stage.js";

const root = document.querySelector("[data-attempt]");
const report = reportIn(root);
const practise = (button) => practiseWord(button, root.querySelector("[data-prompt]"));

connectFeedback(root.querySelector("[data-feedback]"), connectModel(root, report), report, practise);
