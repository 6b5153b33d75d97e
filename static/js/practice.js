// Entry point of pages with one practice panel.

import { connectPracticePanel } from "./practice-panel.js";

connectPracticePanel(document.querySelector("[data-practice]"));
