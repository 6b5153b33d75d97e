// The audio comment of a review: recorded or uploaded here, and sent with the review form.

import { audioLoader } from "./clips.js";
import { _ } from "./messages.js";
import { MicrophoneError, startCapture } from "./microphone.js";
import { decode, play, stopPlaying } from "./player.js";

export class SpokenComment {
  #capture;
  #timeLimit;
  #file;
  #loadAudio;
  #pendingToggle = Promise.resolve();

  constructor(root, { maxSeconds, showError, announce }) {
    Object.assign(this, { root, maxSeconds, showError, announce });
    const picker = root.querySelector("input[type=file]");
    this.#element("record").addEventListener("click", () => this.toggle());
    this.#element("choose").addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      if (picker.files.length) this.#setFile(picker.files[0]);
      picker.value = "";
    });
    this.#element("play").addEventListener("click", ({ currentTarget }) => {
      play(currentTarget, async () => ({ buffer: await this.#loadAudio() })).catch(showError);
    });
    this.#element("drop").addEventListener("click", () => {
      this.#setFile(undefined);
      this.#element("record").focus();
    });
    this.#setLoader(root.dataset.stored && audioLoader(root.dataset.stored));
  }

  /** Start or stop recording. A press while the microphone is still opening waits its turn. */
  toggle() {
    this.#pendingToggle = this.#pendingToggle.then(() => (this.#capture ? this.#stop() : this.#start()));
  }

  /** What to send with the review. A recording under way is finished first. */
  async fields() {
    await this.#pendingToggle;
    if (this.#capture) await this.#stop();
    return { audio: this.#file, drop_spoken: !this.#loadAudio };
  }

  #element(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  async #start() {
    stopPlaying();
    try {
      this.#capture = await startCapture();
    } catch (error) {
      const advice = _("The microphone cannot be used. Allow it beside the web address, or upload a recording.");
      return this.showError(error instanceof MicrophoneError ? new Error(advice) : error);
    }
    const capture = this.#capture;
    capture.lost.then(() => {
      this.#pendingToggle = this.#pendingToggle.then(async () => {
        if (this.#capture !== capture) return;
        await this.#stop();
        this.showError(new Error(_("The microphone stopped. Listen to the comment, or say it again.")));
      });
    });
    this.#timeLimit = setTimeout(() => this.toggle(), (this.maxSeconds - 1) * 1000);
    this.#setLabel(_("Stop recording"));
    this.announce(_("Speak now"));
  }

  async #stop() {
    const capture = this.#capture;
    this.#capture = undefined;
    clearTimeout(this.#timeLimit);
    const file = await capture.finish();
    if (file.size) this.#setFile(file);
    this.#setLabel(_("Say it again"));
    this.announce(_("The comment is recorded."));
  }

  #setLabel(label) {
    this.#element("record").toggleAttribute("data-recording", Boolean(this.#capture));
    this.#element("record").querySelector("span").textContent = label;
  }

  #setFile(file) {
    this.#file = file;
    this.#setLoader(file && (async () => decode(await file.arrayBuffer())));
  }

  #setLoader(loadAudio) {
    this.#loadAudio = loadAudio;
    this.#element("play").hidden = this.#element("drop").hidden = !loadAudio;
  }
}
