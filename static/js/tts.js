// Text-to-speech audio for single words, each fetched once.

import { decode } from "./player.js";
import { once, post } from "./requests.js";

/** A function from a word to its clip (see player.js). `form` holds the CSRF token and the language. */
export function ttsClips(form) {
  const sounds = new Map();
  return (text) => {
    if (!sounds.has(text)) sounds.set(text, once(async () => decode(await post("/model/audio", "arrayBuffer", form, { text }))));
    return async () => ({ buffer: await sounds.get(text)() });
  };
}
