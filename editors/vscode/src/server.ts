// Finds, starts and restarts the language server, and says clearly when it cannot.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { promisify } from "node:util";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { isDebuggable, LensCommands } from "./lenses.ts";
import { openDocument } from "./moves.ts";
import { Overtype } from "./overtype.ts";
import { type Arguments, commandOf, type View, VIEWS, type WrittenQuery } from "./protocol.ts";

export const TEST_COMMAND = "herbrand.test";

const DOCUMENTS = [
  { language: "prolog", scheme: "file" },
  { language: "prolog", scheme: "untitled" },
];

/** How often a request is sent again after an edit overtook it. */
const RETRIES = 5;

type ShowView = (view: View, input: Arguments) => void;

export class Server implements vscode.Disposable {
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;
  private readonly testAsked = new vscode.EventEmitter<Arguments>();
  /** The user has clicked the lens of a test. */
  readonly onTestAsked = this.testAsked.event;
  readonly log = vscode.window.createOutputChannel("Herbrand", { log: true });

  private readonly status = vscode.languages.createLanguageStatusItem("herbrand", DOCUMENTS);
  private readonly lenses = new LensCommands();
  private readonly overtype = new Overtype();
  private readonly extensionUri: vscode.Uri;
  private readonly showView: ShowView;
  private readonly settingsListener: vscode.Disposable;
  /** Unset until the server is first needed. It yields nothing if the server could not start. */
  private client: Promise<lsp.LanguageClient | undefined> | undefined;

  constructor(extensionUri: vscode.Uri, showView: ShowView) {
    this.extensionUri = extensionUri;
    this.showView = showView;
    this.status.name = this.status.text = "Herbrand";
    this.status.command = { title: "Restart", command: "herbrand.restartServer" };
    this.settingsListener = vscode.workspace.onDidChangeConfiguration((event) =>
      this.settingsChanged(event),
    );
  }

  /** Starts the server, unless that has been tried already. */
  async start(): Promise<void> {
    this.client ??= this.launch();
    await this.client;
  }

  async restart(): Promise<void> {
    this.client = this.stop().then(() => this.launch());
    await this.client;
  }

  async stop(): Promise<void> {
    const client = await this.client;
    if (!client?.isRunning()) return;
    // One that does not stop in time is killed, which serves as well.
    await client.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  request(view: View, input: Arguments, token: vscode.CancellationToken): Promise<unknown> {
    return this.execute(commandOf(view), input, token);
  }

  async execute(
    command: string,
    input: Arguments,
    token?: vscode.CancellationToken,
  ): Promise<unknown> {
    if (input.uri) checkReadable(input.uri);
    await this.start();
    const client = await this.client;
    if (!client?.isRunning()) {
      throw new Error("The server is not running. Run the command “Herbrand: Restart the server”.");
    }
    const parameters = { command, arguments: [input] };
    for (let attempt = 0; ; attempt++) {
      try {
        return await client.sendRequest(lsp.ExecuteCommandRequest.type, parameters, token);
      } catch (error) {
        const overtaken =
          error instanceof lsp.ResponseError && error.code === lsp.LSPErrorCodes.ContentModified;
        if (!overtaken || attempt === RETRIES) throw error;
      }
    }
  }

  /** The queries that are written in a document, as its lenses give them before any is run. */
  async queries(
    document: vscode.TextDocument,
  ): Promise<(WrittenQuery & { start: vscode.Position })[]> {
    return (await this.unresolvedLenses(document)).flatMap(({ range, data }) => {
      const { subject } = data as { subject: { query?: [string, number | null] } };
      if (!subject.query) return [];
      const [goal, occurrence] = subject.query;
      const start = new vscode.Position(range.start.line, range.start.character);
      return { start, goal, occurrence: occurrence ?? undefined };
    });
  }

  /** The lines, from 0, on which a query or a test starts. */
  async debuggableLines(document: vscode.TextDocument): Promise<number[]> {
    const lenses = (await this.unresolvedLenses(document)).filter(isDebuggable);
    return [...new Set(lenses.map(({ range }) => range.start.line))];
  }

  dispose(): void {
    vscode.Disposable.from(
      this.settingsListener,
      this.lenses,
      this.overtype,
      this.status,
      this.started,
      this.testAsked,
      this.log,
    ).dispose();
  }

  private async unresolvedLenses(document: vscode.TextDocument): Promise<lsp.CodeLens[]> {
    const client = await this.client;
    if (!client?.isRunning()) return [];
    const textDocument = { uri: document.uri.toString() };
    // It fails if an edit overtakes it, and that edit leads to another request.
    const lenses = client.sendRequest(lsp.CodeLensRequest.type, { textDocument });
    return (await lenses.catch(() => null)) ?? [];
  }

  private async launch(): Promise<lsp.LanguageClient | undefined> {
    const command = serverPath(this.extensionUri);
    try {
      // Asking first gives one clear message, where the client library would give three.
      const { stdout } = await promisify(execFile)(command, ["--version"], { timeout: 30_000 });
      const client = new lsp.LanguageClient(
        "herbrand",
        "Herbrand",
        { command, args: ["lsp"] },
        this.clientOptions(),
      );
      client.registerFeature(SHOWS_VIEWS);
      await client.start();
      this.status.severity = vscode.LanguageStatusSeverity.Information;
      this.status.detail = stdout.trim();
      this.started.fire();
      return client;
    } catch (error) {
      const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
      const cause = missing ? "there is no such program" : messageOf(error).trim();
      void this.report(`Herbrand cannot start its server “${command}”: ${cause}.`, "Open settings");
      return undefined;
    }
  }

  private clientOptions(): lsp.LanguageClientOptions {
    return {
      documentSelector: DOCUMENTS,
      outputChannel: this.log,
      revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
      initializationOptions: serverSettings(),
      markdown: { isTrusted: { enabledCommands: VIEWS.map(commandOf) } },
      middleware: {
        provideCompletionItem: async (document, position, context, token, next) => {
          const list = await persist(document, token, () =>
            next(document, position, context, token),
          );
          if (list) this.overtype.watch(Array.isArray(list) ? list : list.items);
          return list;
        },
        provideCodeLenses: async (document, token, next) =>
          this.lenses.withDebugging(document, await next(document, token)),
        resolveCodeLens: async (lens, token, next) =>
          this.lenses.bind((await next(lens, token)) ?? lens),
        executeCommand: (command, input: Arguments[], next): unknown => {
          if (command === TEST_COMMAND) {
            this.testAsked.fire(input[0] ?? {});
            return undefined;
          }
          const view = VIEWS.find((view) => commandOf(view) === command);
          if (!view) return next(command, input);
          this.showView(view, input[0] ?? {});
          return undefined;
        },
      },
      errorHandler: {
        error: () => ({ action: lsp.ErrorAction.Continue, handled: true }),
        closed: () => {
          void this.report("Herbrand's server stopped unexpectedly.", "Show log");
          return { action: lsp.CloseAction.DoNotRestart, handled: true };
        },
      },
    };
  }

  private async settingsChanged(event: vscode.ConfigurationChangeEvent): Promise<void> {
    if (!this.client || !event.affectsConfiguration("herbrand")) return;
    if (event.affectsConfiguration("herbrand.server")) return this.restart();
    const client = await this.client;
    if (!client?.isRunning()) return;
    await client.sendNotification(lsp.DidChangeConfigurationNotification.type, {
      settings: { herbrand: serverSettings() },
    });
  }

  private async report(problem: string, help: "Open settings" | "Show log"): Promise<void> {
    this.log.error(problem);
    this.status.severity = vscode.LanguageStatusSeverity.Error;
    this.status.detail = "the server is not running";
    switch (await vscode.window.showErrorMessage(problem, "Restart", help)) {
      case "Restart":
        return this.restart();
      case "Show log":
        this.log.show();
        return;
      case "Open settings":
        return vscode.commands.executeCommand("workbench.action.openSettings", "herbrand.server");
    }
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Asks again while the next key overtakes the request. VS Code would take the empty reply for
 * "no suggestions", and show none for a word that is typed quickly.
 */
async function persist<Result>(
  document: vscode.TextDocument,
  token: vscode.CancellationToken,
  ask: () => vscode.ProviderResult<Result>,
): Promise<Result | null | undefined> {
  for (;;) {
    const { version } = document;
    const result = await ask();
    if (result || document.version === version || token.isCancellationRequested) return result;
  }
}

function checkReadable(uri: string): void {
  const { scheme } = vscode.Uri.parse(uri);
  if (!DOCUMENTS.some((served) => served.scheme === scheme)) {
    throw new Error("This file is not on a disk. Save a copy, or paste it into a new buffer.");
  }
  if (scheme === "untitled" && !openDocument(uri)) {
    throw new Error("The program was closed. Open one, and click the line above a query.");
  }
}

/** Tells the server that results belong in our panel, and that hovers may link to it. */
const SHOWS_VIEWS: lsp.StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { herbrandViews: true, commandLinks: true };
  },
  initialize: () => undefined,
  clear: () => undefined,
  getState: () => ({ kind: "static" }),
};

/** The manifest restricts the setting, so VS Code ignores an untrusted folder's value for it. */
export function serverPath(extensionUri: vscode.Uri): string {
  const chosen = vscode.workspace.getConfiguration("herbrand").get("server.path", "").trim();
  if (chosen) return chosen.replace(/^~(?=[/\\])/, homedir);
  const name = process.platform === "win32" ? "herbrand.exe" : "herbrand";
  const bundled = vscode.Uri.joinPath(extensionUri, "out", name).fsPath;
  return existsSync(bundled) ? bundled : name;
}

function serverSettings(): unknown {
  return vscode.workspace.getConfiguration().get("herbrand");
}
