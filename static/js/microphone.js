// Microphone capture with MediaRecorder, in whatever format and sample rate the browser offers.

export const SILENT_DB = -120;

const FORMATS = ["audio/webm;codecs=opus", "audio/ogg;codecs=opus", "audio/mp4", "audio/webm"];
// Opus carries speech whole at this rate, well past the 8 kHz that is scored. AAC needs more.
const OPUS_BITS_PER_SECOND = 40_000;
const OTHER_BITS_PER_SECOND = 64_000;
// This processing is tuned for calls, and removes the frication noise that tells "th" from "s".
const UNFILTERED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const ERROR_KINDS = {
  NotAllowedError: "denied",
  SecurityError: "denied",
  NotFoundError: "missing",
  OverconstrainedError: "missing",
  NotSupportedError: "unsupported",
};

/** `kind` is "denied", "missing", "busy", "insecure" or "unsupported". */
export class MicrophoneError extends Error {
  constructor(kind) {
    super(kind);
    this.kind = kind;
  }
}

/** Why this page can never record, or undefined if it may. */
export function unavailableReason() {
  if (!window.isSecureContext) return "insecure";
  if (!navigator.mediaDevices?.getUserMedia || !window.MediaRecorder) return "unsupported";
}

let openCaptures = 0;

/** Let a page play sound. By the Audio Session specification, "playback" would end a microphone that is in use. */
export function prepareAudioSession() {
  // On an iPhone, "playback" plays through the loudspeaker even with the ringer off.
  if (navigator.audioSession) navigator.audioSession.type = openCaptures ? "play-and-record" : "playback";
}

/** Start recording at once, so that an early speaker loses nothing. Call this from a user gesture. */
export async function startCapture() {
  if (unavailableReason()) throw new MicrophoneError(unavailableReason());
  const context = new AudioContext();
  openCaptures += 1;
  prepareAudioSession();
  let stream;
  try {
    stream = await navigator.mediaDevices.getUserMedia({ audio: UNFILTERED });
    return new Capture(context, stream);
  } catch (error) {
    release(context, stream);
    throw new MicrophoneError(ERROR_KINDS[error.name] ?? "busy");
  }
}

function release(context, stream) {
  for (const track of stream?.getTracks() ?? []) track.stop();
  context.close();
  openCaptures -= 1;
}

class Capture {
  constructor(context, stream) {
    this.context = context;
    this.stream = stream;
    this.analyser = new AnalyserNode(context, { fftSize: 2048 });
    this.samples = new Float32Array(this.analyser.fftSize);
    this.source = context.createMediaStreamSource(stream);
    this.source.connect(this.analyser);
    // WebKitGTK knows no rate for a real microphone, and records nothing from it unless it passes through Web Audio.
    const hasNoRate = stream.getAudioTracks()[0].getSettings().sampleRate === 0;
    this.recorded = hasNoRate ? this.source.connect(context.createMediaStreamDestination()).stream : stream;
    context.resume();
    /** Resolves if the microphone is unplugged or taken away. */
    this.lost = new Promise((resolve) => stream.getAudioTracks()[0].addEventListener("ended", resolve));
    this.restart();
  }

  /** Begin a new file, and drop what was recorded so far. */
  restart() {
    this.recorder?.stop();
    const mimeType = FORMATS.find((format) => MediaRecorder.isTypeSupported(format));
    const audioBitsPerSecond = mimeType?.endsWith("opus") ? OPUS_BITS_PER_SECOND : OTHER_BITS_PER_SECOND;
    const chunks = [];
    this.recorder = new MediaRecorder(this.recorded, { mimeType, audioBitsPerSecond });
    this.recorder.addEventListener("dataavailable", ({ data }) => chunks.push(data));
    this.file = new Promise((resolve) => {
      this.recorder.addEventListener("stop", () => resolve(new Blob(chunks, { type: chunks[0]?.type })));
    });
    this.recorder.start();
  }

  /** True once the microphone has been unplugged or taken away. */
  get broken() {
    return this.recorder.state === "inactive" || !this.stream.active;
  }

  /** True while the device delivers samples, even if they are all zero. */
  get live() {
    return this.context.state === "running" && !this.stream.getAudioTracks()[0].muted;
  }

  get decibels() {
    this.analyser.getFloatTimeDomainData(this.samples);
    const power = this.samples.reduce((sum, sample) => sum + sample * sample, 0) / this.samples.length;
    return Math.max(SILENT_DB, 10 * Math.log10(power));
  }

  async finish() {
    if (this.recorder.state !== "inactive") this.recorder.stop();
    const file = await this.file;
    release(this.context, this.stream);
    return file;
  }
}
