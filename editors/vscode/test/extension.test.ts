// The packaged extension in the real VS Code.

import "./scenarios/tabs.ts";
import "./scenarios/pictures.ts";
import "./scenarios/theory.ts";
import "./scenarios/causes.ts";
import "./scenarios/typing.ts";
import "./scenarios/following.ts";
import "./scenarios/tests.ts";
import "./scenarios/workspace.ts";
import "./scenarios/debugging.ts";
