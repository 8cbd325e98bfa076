// The host's side of the panel: it relays the page's requests, and tells it when programs change.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { pickSpecification } from "./commands.ts";
import { Dimming } from "./dimming.ts";
import { watchMoves } from "./moves.ts";
import {
  type Answers,
  type Arguments,
  fileName,
  type PanelState,
  type Place,
  type ToHost,
  type ToPanel,
  type View,
} from "./protocol.ts";
import { QueryTracker } from "./query-tracker.ts";
import { messageOf, type Server } from "./server.ts";

const VIEW_TYPE = "herbrand";

/** A pause in typing, in milliseconds, after which the panel asks again. */
const REFRESH_DELAY = 200;

export class Panel implements vscode.Disposable {
  private readonly assets: vscode.Uri;
  private readonly server: Server;
  private readonly query: QueryTracker;
  private readonly serializer: vscode.Disposable;
  private readonly dimming = new Dimming();
  private readonly requests = new Map<number, vscode.CancellationTokenSource>();
  private panel: vscode.WebviewPanel | undefined;
  /** The page owns the state, and reports each change of it. */
  private state: PanelState | undefined;
  /** What waits for the page, for as long as it is loading and hears nothing. */
  private unsent: ToPanel[] | undefined;
  private refreshTimer: NodeJS.Timeout | undefined;

  constructor(extensionUri: vscode.Uri, server: Server) {
    this.assets = vscode.Uri.joinPath(extensionUri, "out");
    this.server = server;
    this.query = new QueryTracker(server);
    this.serializer = vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
      deserializeWebviewPanel: (panel) => {
        // VS Code restores a hidden panel only when it is shown, and by then there may be another.
        if (this.panel) panel.dispose();
        else this.adopt(panel);
        return Promise.resolve();
      },
    });
  }

  /** The URI of the program on show. */
  get program(): string | undefined {
    return this.state?.uri;
  }

  /** The focus stays where it is, unless the view is of no use until something is typed in it. */
  show(view: View, input: Arguments, { takeFocus = false } = {}): void {
    const preserveFocus = !takeFocus;
    if (this.panel) {
      this.panel.reveal(this.panel.viewColumn, preserveFocus);
    } else {
      const place = { viewColumn: columnBeside(input.uri), preserveFocus };
      const options = { enableFindWidget: true, retainContextWhenHidden: true };
      this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, title(input.uri), place, options));
    }
    this.post({ type: "show", view, arguments: input, takeFocus });
  }

  /** The panel itself is left to VS Code, which brings it back after a reload. */
  dispose(): void {
    this.serializer.dispose();
    this.dimming.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    [this.panel, this.unsent] = [panel, []];
    panel.webview.options = { enableScripts: true, localResourceRoots: [this.assets] };
    panel.webview.html = page(panel.webview, this.assets);
    const files = vscode.workspace.createFileSystemWatcher(
      "**/{*.pl,*.plt,*.pro,*.prolog,herbrand.toml}",
    );
    const refresh = () => this.refreshSoon();
    const refreshFor = (document: vscode.TextDocument) => {
      if (document.languageId === "prolog") refresh();
    };
    let wasVisible = true;
    const subscriptions = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message: ToHost) => this.receive(message)),
      panel.onDidChangeViewState(() => {
        if (!wasVisible) refresh();
        if (!panel.visible) this.dimming.show([]);
        wasVisible = panel.visible;
      }),
      vscode.workspace.onDidChangeTextDocument((event) => {
        this.query.edited(event);
        if (event.contentChanges.length > 0) refreshFor(event.document);
      }),
      vscode.workspace.onDidOpenTextDocument(refreshFor),
      vscode.workspace.onDidCloseTextDocument(refreshFor),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("herbrand")) refresh();
      }),
      watchMoves(
        () => [this.program, this.state?.inputs.verify?.against].flatMap((uri) => uri ?? []),
        (from, to) => {
          this.post({ type: "fileMoved", from, to });
          refresh();
        },
      ),
      this.server.onDidStart(refresh),
      files,
      files.onDidChange(refresh),
      files.onDidCreate(refresh),
      files.onDidDelete(refresh),
    );
    panel.onDidDispose(() => {
      subscriptions.dispose();
      for (const request of this.requests.values()) request.cancel();
      this.query.track(undefined, undefined);
      this.dimming.show([]);
      this.panel = this.state = undefined;
    });
  }

  private refreshSoon(): void {
    clearTimeout(this.refreshTimer);
    this.refreshTimer = setTimeout(() => void this.refresh(), REFRESH_DELAY);
  }

  private async refresh(): Promise<void> {
    if (!this.panel?.visible) return;
    const edit = await this.query.reread();
    if (edit) this.post({ type: "queryEdited", ...edit });
    this.post({ type: "refresh" });
  }

  private async receive(message: ToHost): Promise<void> {
    switch (message.type) {
      case "ready": {
        const unsent = this.unsent ?? [];
        this.unsent = undefined;
        for (const message of unsent) this.post(message);
        return;
      }
      case "state":
        if (!showsSameQuery(this.state, message.state)) this.dimming.show([]);
        this.state = message.state;
        this.query.track(this.program, this.state.inputs.runQuery?.goal);
        if (this.panel) this.panel.title = title(this.program);
        return;
      case "request":
        return this.answer(message.id, message.view, message.arguments);
      case "cancel":
        return this.requests.get(message.id)?.cancel();
      case "reveal":
        return this.reveal(message.place);
      case "copy":
        return vscode.env.clipboard.writeText(message.text);
      case "chooseSpecification":
        return vscode.commands.executeCommand("herbrand.showVerdict");
      case "chooseInterpretation":
        return this.chooseInterpretation(message.argument);
      case "chooseOracle":
        return this.chooseOracle();
      case "savePicture":
        return this.savePicture(message.name, message.svg);
    }
  }

  private async answer(id: number, view: View, input: Arguments): Promise<void> {
    const request = new vscode.CancellationTokenSource();
    this.requests.set(id, request);
    const reply = await this.server.request(view, input, request.token).then(
      (result): ToPanel => ({ type: "result", id, result }),
      (error: unknown): ToPanel => ({ type: "failure", id, message: messageOf(error) }),
    );
    if (!request.token.isCancellationRequested) {
      this.post(reply);
      const answers = reply.type === "result" ? (reply.result as Answers) : undefined;
      // Logical answers are followed by Prolog's, and clearing in between would flicker.
      if (view === "runQuery" && answers?.strategy !== "logic" && this.panel?.visible) {
        this.dimming.show(answers?.slice ?? []);
      }
    }
    this.requests.delete(id);
    request.dispose();
  }

  private async reveal({ uri, line }: Place): Promise<void> {
    const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
    const editors = vscode.window.visibleTextEditors;
    const editor = editors.find((editor) => editor.document === document) ?? editors[0];
    const { range } = document.lineAt(Math.min(line, document.lineCount) - 1);
    await vscode.window.showTextDocument(document, {
      viewColumn: editor?.viewColumn ?? vscode.ViewColumn.Beside,
      selection: range,
    });
  }

  private async chooseInterpretation(argument: "interpretation" | "structure"): Promise<void> {
    const files = await vscode.window.showOpenDialog({
      title: argument === "structure" ? "A domain and its tables" : "The true atoms, as facts",
      filters: { Prolog: ["pl", "pro", "prolog"] },
    });
    const formula = this.state?.inputs.interpret?.formula;
    const file = files?.[0]?.toString();
    if (file) this.show("interpret", { uri: this.program, formula, [argument]: file });
  }

  /** Gives the diagnosis on show a specification. */
  private async chooseOracle(): Promise<void> {
    const chosen = await pickSpecification("Diagnose");
    const input = { ...this.state?.inputs.diagnose, uri: this.program };
    if (chosen) this.show("diagnose", { ...input, ...chosen });
  }

  private async savePicture(name: string, svg: string): Promise<void> {
    const program = this.program?.startsWith("file:") ? vscode.Uri.parse(this.program) : undefined;
    const target = await vscode.window.showSaveDialog({
      defaultUri: program && vscode.Uri.joinPath(program, "..", `${name}.svg`),
      filters: { SVG: ["svg"] },
    });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
  }

  private post(message: ToPanel): void {
    if (this.unsent) this.unsent.push(message);
    else void this.panel?.webview.postMessage(message);
  }
}

function showsSameQuery(before: PanelState | undefined, after: PanelState): boolean {
  const [old, now] = [before?.inputs.runQuery, after.inputs.runQuery];
  return (
    after.view === "runQuery" &&
    before?.uri === after.uri &&
    old?.goal === now?.goal &&
    old?.strategy === now?.strategy
  );
}

/** Beside the program, which need not have the focus: a command may come from the walkthrough. */
function columnBeside(uri: string | undefined): vscode.ViewColumn {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const column = editors.find((editor) => editor?.document.uri.toString() === uri)?.viewColumn;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns count from 1
  return column ? column + 1 : vscode.ViewColumn.Beside;
}

function title(uri: string | undefined): string {
  return uri ? `Herbrand: ${fileName(uri)}` : "Herbrand";
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string) =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${policy}">
        <title>Herbrand</title>
        <link rel="stylesheet" nonce="${nonce}" href="${asset("panel.css")}">
      </head>
      <body><script nonce="${nonce}" src="${asset("panel.js")}"></script></body>
    </html>`;
}
