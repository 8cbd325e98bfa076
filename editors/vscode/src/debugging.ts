// The debugger and the top level. Both are the server's program, run with another subcommand.

import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { pickGoal } from "./commands.ts";
import type { Arguments } from "./protocol.ts";
import { type Server, serverPath } from "./server.ts";

const TYPE = "herbrand";

export function registerDebugging(
  context: vscode.ExtensionContext,
  server: Server,
): vscode.Disposable[] {
  const program = () => serverPath(context.extensionUri);
  return [
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: ({ workspaceFolder }) =>
        new vscode.DebugAdapterExecutable(program(), ["dap"], { cwd: workspaceFolder?.uri.fsPath }),
    }),
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      // With no launch.json, F5 gives a configuration that is empty.
      resolveDebugConfiguration: (_, given) =>
        given.program ? given : fromEditor(context, server, given.noDebug === true),
    }),
    vscode.commands.registerCommand(
      "herbrand.debug",
      async (lens?: Arguments & { line: number }) => {
        const document = vscode.workspace.textDocuments.find(
          ({ uri }) => uri.toString() === lens?.uri,
        );
        const launch = document
          ? { ...configuration(document), line: lens?.line }
          : await fromEditor(context, server, false);
        const uri = document?.uri ?? vscode.window.activeTextEditor?.document.uri;
        const folder = uri && vscode.workspace.getWorkspaceFolder(uri);
        if (!launch) return;
        // A second click starts afresh, and leaves no paused session behind.
        const paused = vscode.debug.activeDebugSession;
        if (paused?.type === TYPE) await vscode.debug.stopDebugging(paused);
        // The text goes with the request, so nothing needs to be saved for it.
        await vscode.debug.startDebugging(folder, launch, { suppressSaveBeforeStart: true });
      },
    ),
    vscode.commands.registerCommand("herbrand.openTopLevel", () => openTopLevel(program())),
  ];
}

/** The query or test on the cursor's line, or the only one, or else one that the user names. */
async function fromEditor(
  context: vscode.ExtensionContext,
  server: Server,
  noDebug: boolean,
): Promise<vscode.DebugConfiguration | undefined> {
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.languageId !== "prolog") {
    void vscode.window.showInformationMessage("Open a Prolog file first.");
    return undefined;
  }
  const { document, selection } = editor;
  await server.start();
  const lines = await server.debuggableLines(document);
  const line = lines.length === 1 ? lines[0] : lines.find((it) => it === selection.active.line);
  if (line !== undefined) return { ...configuration(document), noDebug, line: line + 1 };
  const written = (await server.queries(document)).map(({ goal }) => goal);
  const goal = await pickGoal("Debug a query", context.workspaceState, written);
  return goal ? { ...configuration(document), noDebug, goal } : undefined;
}

function configuration(document: vscode.TextDocument): vscode.DebugConfiguration {
  const { uri, isUntitled, isDirty } = document;
  const hasBreakpoint = vscode.debug.breakpoints.some(
    (it) =>
      it.enabled &&
      it instanceof vscode.SourceBreakpoint &&
      it.location.uri.toString() === uri.toString(),
  );
  return {
    type: TYPE,
    request: "launch",
    name: basename(uri.path),
    program: isUntitled ? uri.toString() : uri.fsPath,
    text: isUntitled || isDirty ? document.getText() : undefined,
    // Otherwise the query would be over before there was anything to see.
    stopOnEntry: !hasBreakpoint,
    internalConsoleOptions: "openOnSessionStart",
  };
}

/** It reads the file from the disk, and again whenever that is saved. */
async function openTopLevel(program: string): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  const uri = document?.languageId === "prolog" ? document.uri : undefined;
  const saved = uri?.scheme === "untitled" ? await vscode.workspace.saveAs(uri) : uri;
  if (uri && !saved) return;
  const name = saved ? `Herbrand: ${basename(saved.fsPath)}` : "Herbrand";
  const [cwd, shellArgs] = saved
    ? [dirname(saved.fsPath), ["repl", saved.fsPath]]
    : [undefined, ["repl"]];
  const running = vscode.window.terminals.find(
    ({ creationOptions, exitStatus }) =>
      !exitStatus &&
      "shellArgs" in creationOptions &&
      String(creationOptions.shellArgs) === String(shellArgs),
  );
  const options = { name, cwd, shellPath: program, shellArgs, isTransient: true };
  (running ?? vscode.window.createTerminal(options)).show();
}
