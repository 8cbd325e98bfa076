// The extension's entry point. It knows no Prolog: the server computes, and the panel shows.

import * as vscode from "vscode";
import { registerCommands } from "./commands.ts";
import { registerDebugging } from "./debugging.ts";
import { Languages } from "./languages.ts";
import { Panel } from "./panel.ts";
import { Server } from "./server.ts";
import { registerSettingsFileSupport } from "./settings-file.ts";
import { Tests } from "./tests.ts";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context.extensionUri, (view, input) => panel.show(view, input));
  const panel = new Panel(context.extensionUri, server);
  const languages = new Languages(() => server.start());
  const tests = new Tests(server);
  running = server;
  context.subscriptions.push(
    server,
    panel,
    languages,
    tests,
    server.onTestAsked((input) => tests.runNamed(input)),
    ...registerDebugging(context, server),
    ...registerCommands(context, server, panel),
    ...registerSettingsFileSupport(),
  );
  await languages.sortOpenDocuments();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
