// The recorder component: records or picks a file, uploads it, and retries a failed upload.

import { _ } from "./messages.js";
import { MicrophoneError, SILENT_DB, startCapture, unavailableReason } from "./microphone.js";
import { outbox } from "./outbox.js";
import { stopPlaying } from "./player.js";
import { EndpointDetector } from "./silence.js";

const STEP_SECONDS = 0.05;
const COUNTDOWN_STEP_SECONDS = 0.3; // Three steps cover Safari's distorted first half second.
const NOISE_GATE_SECONDS = 2.5; // A headset with a noise gate sends zeros until someone speaks.
const NO_SIGNAL_SECONDS = 6;
const METER_RANGE_DB = 60;
const RETRY_SECONDS = 5;
const MAX_RETRIES = 40;

const step = () => new Promise((resolve) => setTimeout(resolve, STEP_SECONDS * 1000));
const seconds = () => performance.now() / 1000;

export class Recorder {
  #stopRequested = false;
  #unsent;
  #retry;

  /**
   * `send({ file, id, insist })` uploads a recording, and `onResponse` gets what it returns. `id` stays the same when a
   * recording is sent again. `key` is the outbox key for this user and prompt. `idempotent`
   * means that the server deduplicates uploads by `id`, so a retry is safe.
   */
  constructor(root, { send, onResponse, key, onStart, idempotent }) {
    Object.assign(this, { root, send, onResponse, onStart, idempotent, outbox: outbox(key) });
    Object.assign(this, { idleLabel: _("Record"), idleStatus: "" });
    const picker = this.#element("file");
    this.#element("record").addEventListener("click", () => this.#press());
    for (const button of root.querySelectorAll("[data-choose]")) button.addEventListener("click", () => picker.click());
    picker.addEventListener("change", async () => {
      if (picker.files.length) await this.#submit(picker.files[0]);
      picker.value = "";
    });
    this.#element("resend").addEventListener("click", () => this.#upload(this.#unsent));
    this.#element("discard").addEventListener("click", () => {
      this.outbox.clear();
      this.#clearMessages();
      this.#setState("idle", this.idleLabel, this.idleStatus);
      this.#element("record").focus();
    });
    for (const button of root.querySelectorAll("button")) button.disabled = false;
    this.#showHelp(unavailableReason());
    this.outbox.find().then((unsent) => unsent && this.#offerResend(unsent, _("Your last try was not sent.")));
  }

  /** Show an unrelated error, unless that would hide the notice about an unsent recording. */
  showError = (error) => {
    if (!this.#unsent) this.#fail(error.message);
  };

  #element(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  #setState(state, label, status) {
    this.root.dataset.state = state;
    this.#element("record-label").textContent = label;
    this.#element("status").textContent = status;
    for (const tool of this.root.querySelectorAll("button.tool")) tool.disabled = state !== "idle";
  }

  #showHelp(kind) {
    for (const help of this.root.querySelectorAll("[data-help]")) help.hidden = help.dataset.help !== kind;
  }

  #fail(message) {
    this.#element("failure-text").textContent = message;
    this.#element("kept").hidden = !this.#unsent;
    this.#element("failure").hidden = false;
  }

  #clearMessages() {
    this.#retry = clearTimeout(this.#retry);
    this.#unsent = undefined;
    this.#element("failure").hidden = true;
    this.#showHelp();
  }

  #offerResend(unsent, message) {
    this.#unsent = unsent;
    const link = this.#element("save");
    URL.revokeObjectURL(link.href);
    link.href = URL.createObjectURL(unsent.file);
    link.download = `recording.${/\/(?:x-)?(\w+)/.exec(unsent.file.type)?.[1] ?? "audio"}`;
    this.#element("resend").textContent = unsent.insist ? _("Use it anyway") : _("Send again");
    this.#fail(unsent.insist ? message : `${message} ${_("Your recording is safe.")}`);
  }

  async #press() {
    this.#stopRequested = this.root.dataset.state !== "idle";
    if (this.#stopRequested) return;
    stopPlaying();
    this.#setState("opening", _("Wait"), _("Getting the microphone ready…"));
    try {
      const file = await this.#record();
      if (file) await this.#submit(file);
      else this.#setState("idle", this.idleLabel, _("Stopped. Press the button to start again."));
    } catch (error) {
      this.#setState("idle", this.idleLabel, "");
      if (!(error instanceof MicrophoneError)) throw error;
      this.#showHelp(error.kind);
    }
  }

  /** The recording, or undefined if the learner stopped before it began or closed the recorder. */
  async #record() {
    const capture = await startCapture();
    const deadline = seconds() + Number(this.root.dataset.maxSeconds) - 1;
    this.#stopRequested = false;
    let file;
    try {
      await this.#waitForSound(capture);
      this.#clearMessages();
      this.onStart?.();
      await this.#monitor(capture, deadline);
    } finally {
      this.#element("level").style.removeProperty("--level");
      file = await capture.finish();
    }
    return this.root.dataset.state === "recording" && this.root.isConnected ? file : undefined;
  }

  async #waitForSound(capture) {
    const began = seconds();
    while (!this.#stopRequested && this.root.isConnected) {
      const waited = seconds() - began;
      if (capture.live && (capture.decibels > SILENT_DB || waited > NOISE_GATE_SECONDS)) return;
      if (capture.broken || waited > NO_SIGNAL_SECONDS) throw new MicrophoneError("busy");
      await step();
    }
  }

  async #monitor(capture, deadline) {
    const endpoint = new EndpointDetector(+this.root.dataset.letters, STEP_SECONDS);
    const began = seconds();
    this.#setState("counting", _("Ready"), _("Get ready…"));
    while (!this.#stopRequested && this.root.isConnected && !capture.broken && seconds() < deadline) {
      const count = 3 - Math.floor((seconds() - began) / COUNTDOWN_STEP_SECONDS);
      if (count > 0) this.#element("countdown").textContent = count;
      else if (this.root.dataset.state === "counting") this.#setState("recording", _("Stop"), _("Speak now"));
      const level = capture.decibels;
      this.#element("level").style.setProperty("--level", Math.max(0, 1 + level / METER_RANGE_DB).toFixed(2));
      if (endpoint.hasEnded(level)) return;
      await step();
    }
  }

  async #submit(file) {
    const { maxMegabytes } = this.root.dataset;
    this.#clearMessages();
    if (file.size > maxMegabytes * 2 ** 20) {
      this.#setState("idle", this.idleLabel, "");
      this.#fail(_("This file is larger than %(size)s MB. Choose a shorter recording.", { size: +maxMegabytes }));
      return;
    }
    const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
    await this.#upload({ file, id });
  }

  async #upload(recording, retries = 0) {
    this.#clearMessages();
    this.#setState("sending", _("Wait"), _("Checking…"));
    if (!retries) this.#element("record").focus({ preventScroll: true });
    try {
      await this.outbox.save(recording);
      const response = await this.send(recording);
      await this.outbox.clear();
      this.onResponse(response);
    } catch (error) {
      if (error.permanent) {
        await this.outbox.clear();
        this.#fail(error.message);
      } else {
        const wait = retries < MAX_RETRIES && (error.retryAfter || (this.idempotent && error.outcomeUnknown && RETRY_SECONDS));
        this.#offerResend({ ...recording, insist: recording.insist || error.overridable }, error.message);
        if (wait) this.#retryAfter(wait, retries + 1);
      }
    }
    this.#setState("idle", this.idleLabel, this.#unsent && this.#retry ? _("We will send it again soon.") : this.idleStatus);
  }

  /** Retry with jitter, so that a whole class does not come back in the same second. */
  #retryAfter(wait, retries) {
    const again = () => this.root.isConnected && this.root.dataset.state === "idle" && this.#upload(this.#unsent, retries);
    this.#retry = setTimeout(again, 1000 * wait * (1 + Math.random()));
  }
}
