// VS Code picks a language by extension alone, so this hands back the files that are not Prolog.

import * as vscode from "vscode";
import { looksLikeProlog } from "./detect.ts";

const OTHER_LANGUAGES = { ".pl": "perl", ".plt": "plaintext", ".pro": "plaintext" };
const CHARACTERS_READ = 20_000;

export class Languages implements vscode.Disposable {
  /** Each document is judged once, so that the user's own choice of language stands. */
  private readonly judged = new WeakSet<vscode.TextDocument>();
  private readonly onProlog: () => Promise<void>;
  private readonly subscriptions: vscode.Disposable[];

  constructor(onProlog: () => Promise<void>) {
    this.onProlog = onProlog;
    this.subscriptions = [
      vscode.workspace.onDidOpenTextDocument((document) => this.sort(document)),
      vscode.workspace.onDidSaveTextDocument((document) => this.sort(document)),
    ];
  }

  async sortOpenDocuments(): Promise<void> {
    await Promise.all(vscode.workspace.textDocuments.map((document) => this.sort(document)));
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private async sort(document: vscode.TextDocument): Promise<void> {
    if (document.languageId !== "prolog") return;
    const other = this.otherLanguage(document);
    await (other ? vscode.languages.setTextDocumentLanguage(document, other) : this.onProlog());
  }

  private otherLanguage(document: vscode.TextDocument): string | undefined {
    if (this.judged.has(document)) return undefined;
    const start = new vscode.Range(new vscode.Position(0, 0), document.positionAt(CHARACTERS_READ));
    const text = document.getText(start);
    // A new file is judged when it is saved with something in it.
    if (text.trim() === "") return undefined;
    this.judged.add(document);
    if (looksLikeProlog(text) || isAssociatedWithProlog(document)) return undefined;
    const name = document.fileName.toLowerCase();
    return Object.entries(OTHER_LANGUAGES).find(([extension]) => name.endsWith(extension))?.[1];
  }
}

function isAssociatedWithProlog(document: vscode.TextDocument): boolean {
  const associations = vscode.workspace
    .getConfiguration("files", document)
    .get<Record<string, string>>("associations", {});
  return Object.entries(associations).some(([glob, language]) => {
    const pattern = glob.includes("/") ? glob : `**/${glob}`;
    return language === "prolog" && vscode.languages.match({ pattern }, document) > 0;
  });
}
