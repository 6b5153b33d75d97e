// Plays the other speaker's line of a dialogue.

import { decode, play } from "./player.js";
import { errorReporter, once, post } from "./requests.js";

const form = document.querySelector("[data-cue]");
const button = form.querySelector("button");
const sound = once(async () => decode(await post("/model/audio", "arrayBuffer", form)));

button.addEventListener("click", () => play(button, async () => ({ buffer: await sound() })).catch(errorReporter(form)));
