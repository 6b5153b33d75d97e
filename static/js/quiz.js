// Hearing minimal pairs: the voice says one of two words, and the learner chooses which.

import { _ } from "./messages.js";
import { play } from "./player.js";
import { reportIn, request } from "./requests.js";
import { voice } from "./voice.js";

const quiz = document.querySelector("[data-quiz]");
const part = (name) => quiz.querySelector(`[data-${name}]`);
const questions = [...quiz.querySelectorAll("[data-question]")];
const clipOf = voice(part("prompt"));
const report = reportIn(quiz);
const chosen = [];

const say = (button, word) => play(button, clipOf(word)).catch(report);
// The voice takes a moment, so it is asked ahead of the tap. The tap reports any failure.
const prepare = (question) => question && clipOf(question.dataset.answer)().catch(() => {});

function offer(name) {
  for (const other of ["next-question", "resend", "onward"]) part(other).hidden = other !== name;
  if (name) part(name).focus();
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
    part("status").textContent = verdict;
    offer("next-question");
    prepare(questions[chosen.length]);
    return;
  }
  const right = questions.filter(({ dataset }, place) => dataset.answer === chosen[place]).length;
  finish(`${verdict} ${_("You got %(right)s of %(total)s.", { right, total: questions.length })}`);
}

async function finish(summary) {
  part("status").textContent = summary;
  part("resend").onclick = () => finish(summary);
  const body = new FormData(part("prompt"));
  for (const word of chosen) body.append("chosen", word);
  try {
    if (quiz.dataset.answersTo) await request(quiz.dataset.answersTo, "text", { method: "POST", body });
    part("skip").hidden = true;
    offer("onward");
  } catch (error) {
    report(error);
    offer("resend");
  }
}

questions.forEach((question, place) => {
  const ask = question.querySelector("[data-ask]");
  ask.addEventListener("click", () => say(ask, question.dataset.answer));
  for (const button of question.querySelectorAll("[data-word]")) {
    button.addEventListener("click", () => (chosen.length > place ? say(button, button.dataset.word) : choose(question, button)));
  }
});

part("next-question").addEventListener("click", () => {
  questions.forEach((question, place) => (question.hidden = place !== chosen.length));
  part("status").textContent = "";
  offer();
  const ask = questions[chosen.length].querySelector("[data-ask]");
  ask.focus();
  ask.click();
});

for (const button of quiz.querySelectorAll("button")) button.disabled = false;
prepare(questions[0]);
