// A teacher's spoken comment: recorded or chosen here, and sent with the review.

import { storedSound } from "./clips.js";
import { _ } from "./messages.js";
import { MicrophoneFailure, startTake } from "./microphone.js";
import { decode, play, stopPlaying } from "./player.js";

export class SpokenComment {
  #take;
  #limit;
  #file;
  #sound;
  #change = Promise.resolve();

  constructor(root, { maxSeconds, report, announce }) {
    Object.assign(this, { root, maxSeconds, report, announce });
    const picker = root.querySelector("input[type=file]");
    this.#part("record").addEventListener("click", () => this.toggle());
    this.#part("choose").addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      if (picker.files.length) this.#use(picker.files[0]);
      picker.value = "";
    });
    this.#part("play").addEventListener("click", ({ currentTarget }) => {
      play(currentTarget, async () => ({ buffer: await this.#sound() })).catch(report);
    });
    this.#part("drop").addEventListener("click", () => {
      this.#use(undefined);
      this.#part("record").focus();
    });
    this.#offer(root.dataset.stored && storedSound(root.dataset.stored));
  }

  /** Start or stop recording. A press while the microphone is still opening waits its turn. */
  toggle() {
    this.#change = this.#change.then(() => (this.#take ? this.#stop() : this.#start()));
  }

  /** What to send with the review. A recording under way is finished first. */
  async fields() {
    await this.#change;
    if (this.#take) await this.#stop();
    return { audio: this.#file, drop_spoken: !this.#sound };
  }

  #part(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  async #start() {
    stopPlaying();
    try {
      this.#take = await startTake();
    } catch (error) {
      const advice = _("The microphone cannot be used. Allow it beside the web address, or upload a recording.");
      return this.report(error instanceof MicrophoneFailure ? new Error(advice) : error);
    }
    this.#limit = setTimeout(() => this.toggle(), (this.maxSeconds - 1) * 1000);
    this.#show(_("Stop recording"));
    this.announce(_("Speak now"));
  }

  async #stop() {
    const take = this.#take;
    this.#take = undefined;
    clearTimeout(this.#limit);
    this.#use(await take.finish());
    this.#show(_("Say it again"));
    this.announce(_("The comment is recorded."));
  }

  #show(label) {
    this.#part("record").toggleAttribute("data-recording", Boolean(this.#take));
    this.#part("record").querySelector("span").textContent = label;
  }

  #use(file) {
    this.#file = file;
    this.#offer(file && (async () => decode(await file.arrayBuffer())));
  }

  #offer(sound) {
    this.#sound = sound;
    this.#part("play").hidden = this.#part("drop").hidden = !sound;
  }
}
