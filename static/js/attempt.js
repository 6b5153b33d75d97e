// A stored attempt's page.

import { connectFeedback } from "./feedback.js";
import { connectModel } from "./model.js";
import { reportIn } from "./requests.js";

const root = document.querySelector("[data-attempt]");
const report = reportIn(root);

connectFeedback(root.querySelector("[data-feedback]"), connectModel(root, report), report);
