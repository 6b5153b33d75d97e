// Single English words in the computer's voice, each fetched once.

import { decode } from "./player.js";
import { once, post } from "./requests.js";

/** A function that gives the clip of a word. `form` holds the visitor's token. */
export function voice(form) {
  const sounds = new Map();
  return (text) => {
    if (!sounds.has(text)) sounds.set(text, once(async () => decode(await post("/model/audio", "arrayBuffer", form, { text }))));
    return async () => ({ buffer: await sounds.get(text)() });
  };
}
