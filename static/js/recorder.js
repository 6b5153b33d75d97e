// The record button: from a tap or a chosen file to a recording that the server has taken.

import { _ } from "./messages.js";
import { MicrophoneFailure, obstacle, SILENT_DB, startTake } from "./microphone.js";
import { outbox } from "./outbox.js";
import { stopPlaying } from "./player.js";
import { SilenceWatch } from "./silence.js";

const STEP_SECONDS = 0.05;
const COUNT_SECONDS = 0.3; // Three of these outlast the half second that Safari spoils.
const GATED_SECONDS = 2.5; // A headset with a noise gate sends zeros until someone speaks.
const DEAD_SECONDS = 6;
const METER_RANGE_DB = 60;
const RETRY_SECONDS = 5;
const MOST_RETRIES = 40;

const step = () => new Promise((resolve) => setTimeout(resolve, STEP_SECONDS * 1000));
const seconds = () => performance.now() / 1000;

export class Recorder {
  #stopAsked = false;
  #unsent;
  #retry;

  /**
   * `send({ file, id, insist })` uploads a recording, and `onAnswer` gets what it returns. `id` stays the same when a
   * recording is sent again. `key` names this user and prompt, for keeping an unsent recording. `repeatable`
   * says that the server makes nothing twice of a recording that arrives twice.
   */
  constructor(root, { send, onAnswer, key, onStart, repeatable }) {
    Object.assign(this, { root, send, onAnswer, onStart, repeatable, outbox: outbox(key) });
    Object.assign(this, { idleLabel: _("Record"), idleStatus: "" });
    const picker = this.#part("file");
    this.#part("record").addEventListener("click", () => this.#press());
    for (const button of root.querySelectorAll("[data-choose]")) button.addEventListener("click", () => picker.click());
    picker.addEventListener("change", async () => {
      if (picker.files.length) await this.#submit(picker.files[0]);
      picker.value = "";
    });
    this.#part("resend").addEventListener("click", () => this.#deliver(this.#unsent));
    this.#part("discard").addEventListener("click", () => {
      this.outbox.clear();
      this.#clearMessages();
      this.#enter("idle", this.idleLabel, this.idleStatus);
      this.#part("record").focus();
    });
    for (const button of root.querySelectorAll("button")) button.disabled = false;
    this.#help(obstacle());
    this.outbox.find().then((unsent) => unsent && this.#offerAgain(unsent, _("Your last try was not sent.")));
  }

  /** Show a failure that has nothing to do with a recording, unless one is waiting to be sent. */
  report = (error) => {
    if (!this.#unsent) this.#fail(error.message);
  };

  #part(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  #enter(state, label, status) {
    this.root.dataset.state = state;
    this.#part("record-label").textContent = label;
    this.#part("status").textContent = status;
    for (const tool of this.root.querySelectorAll("button.tool")) tool.disabled = state !== "idle";
  }

  #help(kind) {
    for (const help of this.root.querySelectorAll("[data-help]")) help.hidden = help.dataset.help !== kind;
  }

  #fail(message) {
    this.#part("failure-text").textContent = message;
    this.#part("kept").hidden = !this.#unsent;
    this.#part("failure").hidden = false;
  }

  #clearMessages() {
    this.#retry = clearTimeout(this.#retry);
    this.#unsent = undefined;
    this.#part("failure").hidden = true;
    this.#help();
  }

  #offerAgain(unsent, message) {
    this.#unsent = unsent;
    const link = this.#part("save");
    URL.revokeObjectURL(link.href);
    link.href = URL.createObjectURL(unsent.file);
    link.download = `recording.${/\/(?:x-)?(\w+)/.exec(unsent.file.type)?.[1] ?? "audio"}`;
    this.#part("resend").textContent = unsent.insist ? _("Use it anyway") : _("Send again");
    this.#fail(unsent.insist ? message : `${message} ${_("Your recording is safe.")}`);
  }

  async #press() {
    this.#stopAsked = this.root.dataset.state !== "idle";
    if (this.#stopAsked) return;
    stopPlaying();
    this.#enter("opening", _("Wait"), _("Getting the microphone ready…"));
    try {
      const file = await this.#record();
      if (file) await this.#submit(file);
      else this.#enter("idle", this.idleLabel, _("Stopped. Press the button to start again."));
    } catch (error) {
      this.#enter("idle", this.idleLabel, "");
      if (!(error instanceof MicrophoneFailure)) throw error;
      this.#help(error.kind);
    }
  }

  /** The recording, or undefined if the learner stopped before it began or closed the recorder. */
  async #record() {
    const take = await startTake();
    const deadline = seconds() + Number(this.root.dataset.maxSeconds) - 1;
    this.#stopAsked = false;
    let file;
    try {
      await this.#waitForSound(take);
      this.#clearMessages();
      this.onStart?.();
      await this.#listen(take, deadline);
    } finally {
      this.#part("level").style.removeProperty("--level");
      file = await take.finish();
    }
    return this.root.dataset.state === "recording" && this.root.isConnected ? file : undefined;
  }

  async #waitForSound(take) {
    const began = seconds();
    while (!this.#stopAsked && this.root.isConnected) {
      const waited = seconds() - began;
      if (take.live && (take.decibels > SILENT_DB || waited > GATED_SECONDS)) return;
      if (take.broken || waited > DEAD_SECONDS) throw new MicrophoneFailure("busy");
      await step();
    }
  }

  async #listen(take, deadline) {
    const watch = new SilenceWatch(+this.root.dataset.letters, STEP_SECONDS);
    const began = seconds();
    this.#enter("counting", _("Ready"), _("Get ready…"));
    while (!this.#stopAsked && this.root.isConnected && !take.broken && seconds() < deadline) {
      const count = 3 - Math.floor((seconds() - began) / COUNT_SECONDS);
      if (count > 0) this.#part("countdown").textContent = count;
      else if (this.root.dataset.state === "counting") this.#enter("recording", _("Stop"), _("Speak now"));
      const level = take.decibels;
      this.#part("level").style.setProperty("--level", Math.max(0, 1 + level / METER_RANGE_DB).toFixed(2));
      if (watch.isOverAfter(level)) return;
      await step();
    }
  }

  async #submit(file) {
    const { maxMegabytes } = this.root.dataset;
    this.#clearMessages();
    if (file.size > maxMegabytes * 2 ** 20) {
      this.#enter("idle", this.idleLabel, "");
      this.#fail(_("This file is larger than %(size)s MB. Choose a shorter recording.", { size: +maxMegabytes }));
      return;
    }
    const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
    await this.#deliver({ file, id });
  }

  async #deliver(recording, retries = 0) {
    this.#clearMessages();
    this.#enter("sending", _("Wait"), _("Checking…"));
    if (!retries) this.#part("record").focus({ preventScroll: true });
    try {
      await this.outbox.keep(recording);
      const answer = await this.send(recording);
      await this.outbox.clear();
      this.onAnswer(answer);
    } catch (error) {
      if (error.final) {
        await this.outbox.clear();
        this.#fail(error.message);
      } else {
        const wait = retries < MOST_RETRIES && (error.retryAfter || (this.repeatable && error.unanswered && RETRY_SECONDS));
        this.#offerAgain({ ...recording, insist: recording.insist || error.doubtful }, error.message);
        if (wait) this.#retryAfter(wait, retries + 1);
      }
    }
    this.#enter("idle", this.idleLabel, this.#unsent && this.#retry ? _("We will send it again soon.") : this.idleStatus);
  }

  /** The wait is drawn at random, or a whole class would come back in the same second. */
  #retryAfter(wait, retries) {
    const again = () => this.root.isConnected && this.root.dataset.state === "idle" && this.#deliver(this.#unsent, retries);
    this.#retry = setTimeout(again, 1000 * wait * (1 + Math.random()));
  }
}
