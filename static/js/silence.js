// Deciding, from loudness alone, that a reader has finished.

const SPEECH_ABOVE_ROOM_DB = 14;
const QUIETEST_SPEECH_DB = -65;
const SPEECH_RANGE_DB = 28;
const SHORTEST_SPEECH_SECONDS = 0.15; // A click or a knock is shorter.
const WAIT_FOR_SPEECH_SECONDS = 12;
const LETTERS_A_SECOND = 30; // Nobody reads faster, so less speech than this is an unfinished reading.
const PAUSE_SECONDS = { word: 1.3, sentence: 2.2, unfinished: 4 };
const LETTERS_IN_A_WORD = 14;

/** Levels are judged against the room and the speaker, as microphones differ by 40 dB. */
export class SilenceWatch {
  #levels = [];

  constructor(letters, stepSeconds) {
    this.letters = letters;
    this.stepSeconds = stepSeconds;
  }

  /** Take the next level, in dB below full scale, and say whether to stop. */
  isOverAfter(decibels) {
    const levels = this.#levels;
    levels.push(decibels);
    const sorted = Float32Array.from(levels).sort();
    const room = sorted[Math.floor(sorted.length / 10)];
    const voice = sorted.at(-Math.ceil(SHORTEST_SPEECH_SECONDS / this.stepSeconds) - 1) ?? room;
    if (voice < Math.max(room + SPEECH_ABOVE_ROOM_DB, QUIETEST_SPEECH_DB)) {
      // In a loud room a voice may never stand out, so leave time for a slow reading too.
      return levels.length * this.stepSeconds > WAIT_FOR_SPEECH_SECONDS + this.letters / 5;
    }
    const threshold = Math.max(room + SPEECH_ABOVE_ROOM_DB / 2, (room + voice) / 2 - 3, voice - SPEECH_RANGE_DB);
    const isSpeech = (level) => level > threshold;
    const spoken = levels.filter(isSpeech).length * this.stepSeconds;
    const quiet = (levels.length - 1 - levels.findLastIndex(isSpeech)) * this.stepSeconds;
    if (spoken < this.letters / LETTERS_A_SECOND) return quiet > PAUSE_SECONDS.unfinished;
    return quiet > (this.letters > LETTERS_IN_A_WORD ? PAUSE_SECONDS.sentence : PAUSE_SECONDS.word);
  }
}
