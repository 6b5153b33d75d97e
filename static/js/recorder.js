// The recorder component: records or picks a file, uploads it, and retries a failed upload.

import { keepInReach } from "./bottom-bar.js";
import { _ } from "./messages.js";
import { MicrophoneError, SILENT_DB, startCapture, unavailableReason } from "./microphone.js";
import { deliver, drop, fileName, hold, keep, release, waitingFor } from "./outbox.js";
import { stopPlaying } from "./player.js";
import { EndpointDetector } from "./silence.js";
import { sendWaitingTakes } from "./waiting-takes.js";

const STEP_SECONDS = 0.05;
const COUNTDOWN_STEP_SECONDS = 0.3; // Three steps cover Safari's distorted first half second.
const NOISE_GATE_SECONDS = 2.5; // A headset with a noise gate sends zeros until someone speaks.
const NO_SIGNAL_SECONDS = 6;
const TIMED_MARGIN_SECONDS = 0.3; // So that the word at the end of a timed reading is whole.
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
   * `describe({ id, source })` gives a take's `url`, `fields` and `text`, as in outbox.js, and `extra()` further fields
   * that only this page can use. `onResponse` gets the server's answer. `key` names the user and the prompt, and `isOwn`
   * can tell apart takes with the same key. Without `mayKeep`, no take is written to the browser's storage.
   */
  constructor(root, { user, mayKeep, key, isOwn = () => true, describe, extra, onResponse, onStart }) {
    Object.assign(this, { root, user, mayKeep, key, describe, extra, onResponse, onStart });
    Object.assign(this, { idleLabel: _("Record"), idleStatus: "" });
    const picker = this.#element("file");
    this.#element("record").addEventListener("click", () => this.#press());
    for (const button of root.querySelectorAll("[data-choose]")) button.addEventListener("click", () => picker.click());
    picker.addEventListener("change", async () => {
      if (picker.files.length) await this.#submit(picker.files[0], "upload");
      picker.value = "";
    });
    this.#element("resend").addEventListener("click", () => this.#upload(this.#unsent, 0, this.#unsent.needsConfirming));
    this.#element("discard").addEventListener("click", () => {
      drop(this.#unsent);
      this.#unsent = undefined;
      this.#clearMessages();
      this.#setState("idle", this.idleLabel, this.idleStatus);
      this.#element("record").focus();
    });
    for (const button of root.querySelectorAll("button")) button.disabled = false;
    this.#showHelp(unavailableReason());
    if (!root.closest("dialog")) keepInReach(this.#element("bar"));
    addEventListener("online", () => this.#sendAgain(0));
    waitingFor(user).then((takes) => {
      const last = takes.findLast((take) => take.key === key && isOwn(take));
      if (last && root.dataset.state === "idle") this.#upload(last.url ? last : { ...last, ...describe(last) });
    });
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
    this.#element("failure").hidden = true;
    this.#showHelp();
  }

  /** Make way for a new take. An unsent one goes on waiting in the outbox, unless nothing would come of it. */
  #setAside() {
    const take = this.#unsent;
    this.#unsent = undefined;
    if (take) (this.user && !take.needsConfirming ? release : drop)(take);
    this.#clearMessages();
  }

  #offerResend(unsent, message) {
    this.#unsent = unsent;
    const link = this.#element("save");
    URL.revokeObjectURL(link.href);
    link.href = URL.createObjectURL(unsent.file);
    link.download = fileName(unsent);
    this.#element("resend").textContent = unsent.needsConfirming ? _("Use it anyway") : _("Send again");
    const fate = unsent.isStored
      ? _("Your recording is safe in this browser for one day.")
      : _("Your recording is only on this page. Stay here, or save the file.");
    this.#fail(unsent.needsConfirming ? message : `${message} ${fate}`);
  }

  async #press() {
    this.#stopRequested = this.root.dataset.state !== "idle";
    if (this.#stopRequested) return;
    stopPlaying();
    this.#setState("opening", _("Wait"), _("Getting the microphone ready…"));
    try {
      const file = await this.#record();
      if (file) await this.#submit(file, "microphone");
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
      this.#setAside();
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
    const timed = Number(this.root.dataset.timed);
    const began = seconds();
    this.#setState("counting", _("Ready"), _("Get ready…"));
    while (!this.#stopRequested && this.root.isConnected && !capture.broken && seconds() < deadline) {
      const count = 3 - Math.floor((seconds() - began) / COUNTDOWN_STEP_SECONDS);
      if (count > 0) this.#element("countdown").textContent = count;
      else if (this.root.dataset.state === "counting") {
        this.#setState("recording", _("Stop"), _("Speak now"));
        if (timed) {
          capture.restart(); // The seconds count from the start of the file, so it must not hold the countdown.
          deadline = seconds() + Math.min(timed + TIMED_MARGIN_SECONDS, this.root.dataset.maxSeconds - 1);
        }
      } else if (timed) {
        const left = Math.max(0, Math.ceil(deadline - TIMED_MARGIN_SECONDS - seconds()));
        this.#element("record-label").textContent = `${_("Stop")} · ${left}`;
      }
      const level = capture.decibels;
      this.#element("level").style.setProperty("--level", Math.max(0, 1 + level / METER_RANGE_DB).toFixed(2));
      if (!timed && endpoint.hasEnded(level)) return;
      await step();
    }
  }

  async #submit(file, source) {
    const { maxMegabytes } = this.root.dataset;
    this.#setAside();
    if (file.size > maxMegabytes * 2 ** 20) {
      this.#setState("idle", this.idleLabel, "");
      this.#fail(_("This file is larger than %(size)s MB. Choose a shorter recording.", { size: +maxMegabytes }));
      return;
    }
    const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16)).join("-");
    const { user, key } = this;
    const page = location.pathname + location.search;
    await this.#upload({ id, file, source, at: Date.now(), user, key, page, ...this.describe({ id, source }) });
  }

  async #upload(take, retries = 0, insist = undefined) {
    hold(take, this.root);
    this.#unsent = undefined;
    this.#clearMessages();
    this.#setState("sending", _("Wait"), _("Checking…"));
    if (!retries) this.#element("record").focus({ preventScroll: true });
    try {
      await keep(take, this.mayKeep);
      await sendWaitingTakes(); // Tries count in the order in which they arrive.
      const response = await deliver(take, { ...this.extra?.(), insist });
      await drop(take);
      this.onResponse(response);
    } catch (error) {
      if (error.permanent) {
        await drop(take);
        this.#fail(error.message);
      } else {
        const wait = retries < MAX_RETRIES && (error.retryAfter || (error.outcomeUnknown && RETRY_SECONDS));
        this.#offerResend(Object.assign(take, { needsConfirming: insist || error.overridable || undefined }), error.message);
        // With jitter, so that a whole class does not come back in the same second.
        if (wait) this.#retry = setTimeout(() => this.#sendAgain(retries + 1, insist), 1000 * wait * (1 + Math.random()));
      }
    }
    this.#setState("idle", this.idleLabel, this.#unsent && this.#retry ? _("We will send it again soon.") : this.idleStatus);
  }

  #sendAgain(retries, insist) {
    if (!this.#unsent) return;
    if (!this.root.isConnected) this.#setAside();
    else if (this.root.dataset.state === "idle") this.#upload(this.#unsent, retries, insist);
  }
}
