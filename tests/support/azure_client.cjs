// Runs Microsoft's JavaScript client against a host. The argument and the output are JSON objects, by case.
// A case has host, key or token, text, and a WAV file; and may be `continuous`, or `open`, as a microphone is.
const fs = require("node:fs");
const sdk = require("microsoft-cognitiveservices-speech-sdk");

sdk.Recognizer.enableTelemetry(false);

function audioOf({ file, open }) {
  const wav = fs.readFileSync(file);
  if (!open) return sdk.AudioConfig.fromWavFileInput(wav);
  const stream = sdk.AudioInputStream.createPushStream();
  const content = Buffer.concat([wav.subarray(44), Buffer.alloc(32000)]);
  stream.write(new Uint8Array(content).buffer);
  return sdk.AudioConfig.fromStreamInput(stream);
}

function outcomeOf(result) {
  const reason = sdk.ResultReason[result.reason];
  if (reason !== "RecognizedSpeech") return { reason, error: result.errorDetails };
  const assessed = sdk.PronunciationAssessmentResult.fromResult(result);
  const words = assessed.detailResult.Words.map((word) => word.PronunciationAssessment.AccuracyScore);
  const { pronunciationScore, accuracyScore, fluencyScore, prosodyScore, completenessScore } = assessed;
  const scores = [pronunciationScore, accuracyScore, fluencyScore, prosodyScore, completenessScore];
  return { reason, scores, words };
}

async function run(options) {
  const config = sdk.SpeechConfig.fromHost(new URL(options.host), options.key);
  if (options.token) config.authorizationToken = options.token;
  config.speechRecognitionLanguage = "en-US";
  const recognizer = new sdk.SpeechRecognizer(config, audioOf(options));
  const assessment = new sdk.PronunciationAssessmentConfig(
    options.text,
    sdk.PronunciationAssessmentGradingSystem.HundredMark,
    sdk.PronunciationAssessmentGranularity.Phoneme,
    true,
  );
  assessment.enableProsodyAssessment = true;
  assessment.applyTo(recognizer);
  const results = [];
  await new Promise((resolve, reject) => {
    if (!options.continuous) return recognizer.recognizeOnceAsync((one) => resolve(results.push(one)), reject);
    recognizer.recognized = (_, event) => {
      results.push(event.result);
      if (options.open) recognizer.stopContinuousRecognitionAsync(resolve, reject);
    };
    recognizer.sessionStopped = resolve;
    return recognizer.startContinuousRecognitionAsync(undefined, reject);
  });
  await new Promise((resolve) => recognizer.close(resolve, resolve));
  return results.map(outcomeOf);
}

(async () => {
  const outcomes = {};
  for (const [name, options] of Object.entries(JSON.parse(process.argv[2]))) outcomes[name] = await run(options);
  process.stdout.write(JSON.stringify(outcomes), () => process.exit(0));
})();
