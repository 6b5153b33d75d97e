// Entry point of a stored attempt's page.

import { connectFeedback } from "./feedback.js";
import { connectModelAudio } from "./model-audio.js";
import { errorReporter } from "./requests.js";
import { practiseWord } from "./practice-panel.js";

const root = document.querySelector("[data-attempt]");
const showError = errorReporter(root);
const practise = (button) => practiseWord(button, root.querySelector("[data-prompt]"));

connectFeedback(root.querySelector("[data-feedback]"), connectModelAudio(root, showError), showError, practise);
