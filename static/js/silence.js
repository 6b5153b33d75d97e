// Energy-based endpointing: detects the end of speech from the input level.

const MIN_SNR_DB = 14;
const MIN_SPEECH_DB = -65;
const SPEECH_RANGE_DB = 28;
const MIN_SPEECH_SECONDS = 0.15; // A click or a knock is shorter.
const WAIT_FOR_SPEECH_SECONDS = 12;
const MAX_LETTERS_PER_SECOND = 30; // Nobody reads faster, so less speech than this is an unfinished reading.
const PAUSE_SECONDS = { word: 1.3, sentence: 2.2, unfinished: 4 };
const MAX_WORD_LETTERS = 14;

/** Thresholds adapt to the noise floor and the speech level, as microphone gains differ by 40 dB. */
export class EndpointDetector {
  #levels = [];

  constructor(letters, stepSeconds) {
    this.letters = letters;
    this.stepSeconds = stepSeconds;
  }

  /** Add the next level, in dBFS, and return whether the recording should stop. */
  hasEnded(decibels) {
    const levels = this.#levels;
    levels.push(decibels);
    const sorted = Float32Array.from(levels).sort();
    const noiseFloor = sorted[Math.floor(sorted.length / 10)];
    const speechLevel = sorted.at(-Math.ceil(MIN_SPEECH_SECONDS / this.stepSeconds) - 1) ?? noiseFloor;
    if (speechLevel < Math.max(noiseFloor + MIN_SNR_DB, MIN_SPEECH_DB)) {
      // In a loud room speech may never stand out, so leave time for a slow reading too.
      return levels.length * this.stepSeconds > WAIT_FOR_SPEECH_SECONDS + this.letters / 5;
    }
    const threshold = Math.max(noiseFloor + MIN_SNR_DB / 2, (noiseFloor + speechLevel) / 2 - 3, speechLevel - SPEECH_RANGE_DB);
    const isSpeech = (level) => level > threshold;
    const spoken = levels.filter(isSpeech).length * this.stepSeconds;
    const quiet = (levels.length - 1 - levels.findLastIndex(isSpeech)) * this.stepSeconds;
    if (spoken < this.letters / MAX_LETTERS_PER_SECOND) return quiet > PAUSE_SECONDS.unfinished;
    return quiet > (this.letters > MAX_WORD_LETTERS ? PAUSE_SECONDS.sentence : PAUSE_SECONDS.word);
  }
}
