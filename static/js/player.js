// Web Audio playback of a buffer or a segment of it. Only one clip plays at a time.

import { prepareAudioSession } from "./microphone.js";

const MARGIN_SECONDS = 0.03;
const FADE_SECONDS = 0.01;

let context;
let playing;
let generation = 0; // Incremented on every stop, to cancel clips that are still loading.

/** Call this from a user gesture, as autoplay policies require. */
export function resumeContext() {
  context ??= new AudioContext();
  prepareAudioSession();
  context.resume();
}

export function decode(bytes) {
  return new OfflineAudioContext(1, 1, 48_000).decodeAudioData(bytes);
}

export function stopPlaying() {
  generation += 1;
  playing?.stop();
  for (const element of document.querySelectorAll("audio")) element.pause();
}

/**
 * Play each clip in turn, while `button` shows the loading and playing states.
 * A clip is an async function that gives `{ buffer, start, end, margin }`, with times in seconds or left out.
 */
export async function play(button, ...clips) {
  const wasPlaying = "playing" in button.dataset;
  stopPlaying();
  if (wasPlaying) return;
  resumeContext();
  const startedIn = generation;
  try {
    for (const clip of clips) {
      button.setAttribute("aria-busy", "true");
      const loaded = await clip();
      button.removeAttribute("aria-busy");
      if (startedIn !== generation) return;
      button.dataset.playing = "";
      await playSegment(loaded, clip === clips[0] ? 0 : 0.3);
    }
  } finally {
    button.removeAttribute("aria-busy");
    delete button.dataset.playing;
  }
}

function playSegment({ buffer, start = 0, end = buffer.duration, margin = MARGIN_SECONDS }, delay) {
  const from = Math.max(0, start - margin);
  const seconds = Math.max(2 * FADE_SECONDS, Math.min(buffer.duration, end + margin) - from);
  const at = context.currentTime + delay;
  const fade = new GainNode(context, { gain: 0 });
  fade.gain
    .setValueAtTime(0, at)
    .linearRampToValueAtTime(1, at + FADE_SECONDS)
    .setValueAtTime(1, at + seconds - FADE_SECONDS)
    .linearRampToValueAtTime(0, at + seconds);
  const source = (playing = new AudioBufferSourceNode(context, { buffer }));
  source.connect(fade).connect(context.destination);
  source.start(at, from, seconds);
  return new Promise((resolve) => source.addEventListener("ended", resolve));
}
