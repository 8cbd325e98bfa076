// The tabs of the panel. To add one, write it in tabs/ and list it here.

import type { View } from "../src/protocol.ts";
import type { Tab } from "./tab.ts";
import { answers } from "./tabs/answers.ts";
import { completion } from "./tabs/completion.ts";
import { diagnosis } from "./tabs/diagnosis.ts";
import { facts } from "./tabs/facts.ts";
import { ground } from "./tabs/ground.ts";
import { interpretation } from "./tabs/interpretation.ts";
import { graph, models, proof, sldTree, stages } from "./tabs/pictures.ts";
import { answerCheck, compose } from "./tabs/substitutions.ts";
import { unify } from "./tabs/unify.ts";
import { verify } from "./tabs/verify.ts";

export const TABS: Record<View, Tab> = {
  runQuery: answers,
  model: facts,
  why: proof,
  diagnose: diagnosis,
  sld: sldTree,
  stages,
  clark: completion,
  graph,
  ground,
  interpret: interpretation,
  lattice: models,
  unify,
  compose,
  checkAnswer: answerCheck,
  verify,
};
