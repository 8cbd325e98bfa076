// Keeps lenses clickable.
//
// VS Code stores a lens's arguments apart from it. If the lenses are refreshed while one is being
// resolved, it keeps that lens and frees its arguments, and every click then ends in "Actual command
// not found". So each lens gets a command of its own, which needs no arguments.

import * as vscode from "vscode";
import type { Arguments } from "./protocol.ts";

/** Whether a lens of the server stands above a query or a test. */
export function isDebuggable(lens: object): boolean {
  const { data } = lens as { data?: { subject: object } };
  return data !== undefined && ("query" in data.subject || "test" in data.subject);
}

export class LensCommands implements vscode.Disposable {
  /** By the command and arguments that each stands for. */
  private readonly commands = new Map<
    string,
    { id: string; uri?: string; registration: vscode.Disposable }
  >();
  private nextId = 0;
  private readonly closeListener = vscode.workspace.onDidCloseTextDocument((document) => {
    for (const [key, { uri, registration }] of this.commands) {
      if (uri !== document.uri.toString()) continue;
      registration.dispose();
      this.commands.delete(key);
    }
  });

  bind(lens: vscode.CodeLens): vscode.CodeLens {
    if (!lens.command?.arguments) return lens;
    const { title, command } = lens.command;
    const [input] = lens.command.arguments as [Arguments];
    const key = JSON.stringify([command, input]);
    let bound = this.commands.get(key);
    if (!bound) {
      const id = `herbrand.lens.${this.nextId++}`;
      const run = () => vscode.commands.executeCommand(command, input);
      bound = { id, uri: input.uri, registration: vscode.commands.registerCommand(id, run) };
      this.commands.set(key, bound);
    }
    return new vscode.CodeLens(lens.range, { title, command: bound.id });
  }

  /** Adds a lens that starts the debugger, on the same line as each query's and test's own. */
  withDebugging(
    document: vscode.TextDocument,
    lenses: vscode.CodeLens[] | null | undefined,
  ): vscode.CodeLens[] | undefined {
    return lenses?.flatMap((lens) => {
      if (!isDebuggable(lens)) return lens;
      const input = { uri: document.uri.toString(), line: lens.range.start.line + 1 };
      const command = { title: "debug", command: "herbrand.debug", arguments: [input] };
      return [lens, this.bind(new vscode.CodeLens(lens.range, command))];
    });
  }

  dispose(): void {
    this.closeListener.dispose();
    for (const { registration } of this.commands.values()) registration.dispose();
  }
}
