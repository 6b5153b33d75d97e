// The minimal-pair listening quiz: text-to-speech says one of two words, and the learner picks it.

import { _ } from "./messages.js";
import { play } from "./player.js";
import { errorReporter, request } from "./requests.js";
import { ttsClips } from "./tts.js";

const quiz = document.querySelector("[data-quiz]");
const element = (name) => quiz.querySelector(`[data-${name}]`);
const questions = [...quiz.querySelectorAll("[data-question]")];
const clipOf = ttsClips(element("prompt"));
const showError = errorReporter(quiz);
const chosen = [];

const say = (button, word) => play(button, clipOf(word)).catch(showError);
// Synthesis is slow, so the audio is prefetched. An error is shown only when the learner taps.
const prefetch = (question) => question && clipOf(question.dataset.answer)().catch(() => {});

function showAction(name) {
  for (const other of ["next-question", "resend", "next"]) element(other).hidden = other !== name;
  if (name) element(name).focus();
}

function choose(question, button) {
  const { answer } = question.dataset;
  const isRight = button.dataset.word === answer;
  chosen.push(button.dataset.word);
  button.classList.toggle("wrong", !isRight);
  for (const each of question.querySelectorAll("[data-word]")) each.classList.toggle("good", each.dataset.word === answer);
  const verdict = isRight
    ? _("Yes, it was “%(word)s”.", { word: answer })
    : _("No, it was “%(word)s”. Tap each word to hear the difference.", { word: answer });
  if (chosen.length < questions.length) {
    element("status").textContent = verdict;
    showAction("next-question");
    prefetch(questions[chosen.length]);
    return;
  }
  const right = questions.filter(({ dataset }, index) => dataset.answer === chosen[index]).length;
  finish(`${verdict} ${_("You got %(right)s of %(total)s.", { right, total: questions.length })}`);
}

async function finish(summary) {
  element("status").textContent = summary;
  element("resend").onclick = () => finish(summary);
  const body = new FormData(element("prompt"));
  for (const word of chosen) body.append("chosen", word);
  try {
    if (quiz.dataset.answersTo) await request(quiz.dataset.answersTo, "text", { method: "POST", body });
    element("skip").hidden = true;
    showAction("next");
  } catch (error) {
    showError(error);
    showAction("resend");
  }
}

questions.forEach((question, index) => {
  const ask = question.querySelector("[data-ask]");
  ask.addEventListener("click", () => say(ask, question.dataset.answer));
  for (const button of question.querySelectorAll("[data-word]")) {
    button.addEventListener("click", () => (chosen.length > index ? say(button, button.dataset.word) : choose(question, button)));
  }
});

element("next-question").addEventListener("click", () => {
  questions.forEach((question, index) => (question.hidden = index !== chosen.length));
  element("status").textContent = "";
  showAction();
  const ask = questions[chosen.length].querySelector("[data-ask]");
  ask.focus();
  ask.click();
});

for (const button of quiz.querySelectorAll("button")) button.disabled = false;
prefetch(questions[0]);
