// The host's side of the panel: it relays the page's requests, and tells it when programs change.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import type { Arguments, Place, ToHost, ToPanel, View } from "./protocol.ts";
import { messageOf, type Server } from "./server.ts";

/** A pause in typing, in milliseconds, after which the panel asks again. */
const REFRESH_DELAY = 200;

export class Panel implements vscode.Disposable {
  private readonly assets: vscode.Uri;
  private readonly server: Server;
  private readonly requests = new Map<number, vscode.CancellationTokenSource>();
  private panel: vscode.WebviewPanel | undefined;
  /** Kept because a page that is still loading hears nothing. */
  private shown: (ToPanel & { type: "show" }) | undefined;
  private refreshTimer: NodeJS.Timeout | undefined;

  constructor(extensionUri: vscode.Uri, server: Server) {
    this.assets = vscode.Uri.joinPath(extensionUri, "out");
    this.server = server;
  }

  /** The URI of the program on show. */
  get program(): string | undefined {
    return this.shown?.arguments.uri;
  }

  show(view: View, input: Arguments): void {
    this.shown = { type: "show", view, arguments: input };
    this.panel ??= this.create(columnBeside(input.uri));
    this.panel.title = input.uri ? `Herbrand: ${fileName(input.uri)}` : "Herbrand";
    this.panel.reveal(this.panel.viewColumn);
    this.post(this.shown);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(column: vscode.ViewColumn): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel("herbrand", "Herbrand", column, {
      enableScripts: true,
      enableFindWidget: true,
      retainContextWhenHidden: true,
      localResourceRoots: [this.assets],
    });
    panel.webview.html = page(panel.webview, this.assets);
    const files = vscode.workspace.createFileSystemWatcher(
      "**/{*.pl,*.pro,*.prolog,herbrand.toml}",
    );
    const refresh = () => this.refreshSoon();
    let wasVisible = true;
    const subscriptions = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message: ToHost) => this.receive(message)),
      panel.onDidChangeViewState(() => {
        if (!wasVisible) refresh();
        wasVisible = panel.visible;
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document.languageId === "prolog" && contentChanges.length > 0) refresh();
      }),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("herbrand")) refresh();
      }),
      this.server.onDidStart(refresh),
      files,
      files.onDidChange(refresh),
      files.onDidCreate(refresh),
      files.onDidDelete(refresh),
    );
    panel.onDidDispose(() => {
      subscriptions.dispose();
      for (const request of this.requests.values()) request.cancel();
      this.panel = this.shown = undefined;
    });
    return panel;
  }

  private refreshSoon(): void {
    clearTimeout(this.refreshTimer);
    this.refreshTimer = setTimeout(() => {
      if (this.panel?.visible) this.post({ type: "refresh" });
    }, REFRESH_DELAY);
  }

  private async receive(message: ToHost): Promise<void> {
    switch (message.type) {
      case "ready":
        if (this.shown) this.post(this.shown);
        return;
      case "request":
        return this.answer(message.id, message.view, message.arguments);
      case "cancel":
        return this.requests.get(message.id)?.cancel();
      case "reveal":
        return this.reveal(message.place);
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
    if (!request.token.isCancellationRequested) this.post(reply);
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

  private async savePicture(name: string, svg: string): Promise<void> {
    const program = this.program?.startsWith("file:") ? vscode.Uri.parse(this.program) : undefined;
    const target = await vscode.window.showSaveDialog({
      defaultUri: program && vscode.Uri.joinPath(program, "..", `${name}.svg`),
      filters: { SVG: ["svg"] },
    });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
  }

  private post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }
}

/** Beside the program, which need not have the focus: a command may come from the walkthrough. */
function columnBeside(uri: string | undefined): vscode.ViewColumn {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const column = editors.find((editor) => editor?.document.uri.toString() === uri)?.viewColumn;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns count from 1
  return column ? column + 1 : vscode.ViewColumn.Beside;
}

function fileName(uri: string): string {
  return vscode.Uri.parse(uri).path.replace(/.*\//, "");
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
