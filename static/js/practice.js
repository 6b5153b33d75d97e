// A page whose task is to say one text.

import { connectStage } from "./stage.js";

connectStage(document.querySelector("[data-practice]"));
