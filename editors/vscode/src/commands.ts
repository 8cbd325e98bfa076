// The commands of the palette. Lenses, hovers and code actions carry the server's own instead.

import * as vscode from "vscode";
import type { Panel } from "./panel.ts";
import type { Arguments, View } from "./protocol.ts";
import type { Server } from "./server.ts";

const HISTORY_KEY = "goals";
const HISTORY_LENGTH = 50;

export function registerCommands(
  context: vscode.ExtensionContext,
  server: Server,
  panel: Panel,
): vscode.Disposable[] {
  /** A command that shows a view of the current program, unless the user cancels `ask`. */
  const opens = (view: View, ask?: () => Promise<Arguments | undefined>) => async () => {
    const uri = currentProgram(panel);
    if (!uri) return offerExample(context);
    const input = ask ? await ask() : {};
    if (input) panel.show(view, { ...input, uri });
  };
  const askGoal = (title: string, name: "goal" | "atom" | "wrong" | "missing") => async () => {
    const text = await pickGoal(title, context.workspaceState);
    return text ? { [name]: text } : undefined;
  };
  const commands = {
    askQuery: opens("runQuery", askGoal("Run query", "goal")),
    showFacts: opens("model"),
    showProof: opens("why", askGoal("Show why an atom holds, or why not", "atom")),
    diagnoseWrong: opens("diagnose", askGoal("The answer that is wrong", "wrong")),
    diagnoseMissing: opens("diagnose", askGoal("The answer that is missing", "missing")),
    showSldTree: opens("sld", askGoal("Show the SLD tree of a goal", "goal")),
    showStages: opens("stages"),
    showCompletion: opens("clark"),
    showGraph: opens("graph"),
    showGround: opens("ground"),
    showInterpretation: opens("interpret"),
    showModels: opens("lattice"),
    showAnswerCheck: opens("checkAnswer", askGoal("Check an answer to a goal", "goal")),
    showVerdict: opens("verify", () => pickSpecification("Verify")),
    showUnifier: () => panel.show("unify", { uri: currentProgram(panel) }, { takeFocus: true }),
    showComposition: () =>
      panel.show("compose", { uri: currentProgram(panel) }, { takeFocus: true }),
    openExample: () => openExample(context),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
  };
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`herbrand.${name}`, run),
  );
}

function currentProgram(panel: Panel): string | undefined {
  const programIn = (editor?: vscode.TextEditor) =>
    editor?.document.languageId === "prolog" ? editor.document.uri.toString() : undefined;
  return (
    programIn(vscode.window.activeTextEditor) ??
    panel.program ??
    vscode.window.visibleTextEditors.map(programIn).find(Boolean)
  );
}

async function offerExample(context: vscode.ExtensionContext): Promise<void> {
  const message = "Open a Prolog file first.";
  if (await vscode.window.showInformationMessage(message, "Open an example")) {
    await openExample(context);
  }
}

/** The example is an untitled buffer, so it can be edited freely. */
async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const file = vscode.Uri.joinPath(context.extensionUri, "out", "family.pl");
  const content = new TextDecoder().decode(await vscode.workspace.fs.readFile(file));
  const document = await vscode.workspace.openTextDocument({ language: "prolog", content });
  // Beside the walkthrough, if that is what is open.
  const { activeTextEditor, tabGroups } = vscode.window;
  const isBeside = !activeTextEditor && tabGroups.activeTabGroup.activeTab;
  const column = isBeside ? vscode.ViewColumn.Beside : undefined;
  await vscode.window.showTextDocument(document, column);
}

/** Asks for a goal, offering the selected text, these goals and the earlier ones. */
export async function pickGoal(
  title: string,
  state: vscode.Memento,
  offered: string[] = [],
): Promise<string | undefined> {
  const history = state.get<string[]>(HISTORY_KEY, []);
  const editor = vscode.window.activeTextEditor;
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { goal: string }>();
  picker.title = title;
  // The panel takes the focus back as the command palette closes, which would dismiss this.
  picker.ignoreFocusOut = true;
  picker.placeholder = "A goal, such as ancestor(ann, Who)";
  if (editor?.selection.isSingleLine) picker.value = editor.document.getText(editor.selection);
  const list = () => {
    const goals = new Set([picker.value.trim(), ...offered, ...history].filter(Boolean));
    // A label shows `$(name)` as an icon unless it is escaped.
    picker.items = [...goals].map((goal) => ({ goal, label: goal.replaceAll("$(", "\\$(") }));
  };
  list();
  const goal = await new Promise<string | undefined>((resolve) => {
    picker.onDidChangeValue(list);
    picker.onDidAccept(() => resolve(picker.selectedItems[0]?.goal ?? picker.value.trim()));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  });
  picker.dispose();
  if (goal)
    await state.update(HISTORY_KEY, [...new Set([goal, ...history])].slice(0, HISTORY_LENGTH));
  return goal;
}

export async function pickSpecification(openLabel: string): Promise<Arguments | undefined> {
  const files = await vscode.window.showOpenDialog({
    title: "The program whose least model is the intended meaning",
    openLabel,
    filters: { Prolog: ["pl", "pro", "prolog"] },
  });
  return files?.[0] && { against: files[0].toString() };
}
