// Lets the user type over the closing brackets that a suggestion has inserted.
//
// VS Code does this for the brackets that it closes itself, but recent versions not for those of a
// suggestion. So accepting `parent(Arg1, Arg2)` and typing on with `)` would leave one too many.

import * as vscode from "vscode";

const ACCEPTED = "herbrand.suggestionAccepted";

/** The end of a suggestion that has not been typed over yet, such as `)).` */
interface Tail {
  /** Where the suggestion starts. */
  start: number;
  offset: number;
  text: string;
  /** How many of its first characters have been typed again, and must go. */
  surplus: number;
}

export class Overtype implements vscode.Disposable {
  private document: vscode.TextDocument | undefined;
  private lastChange: vscode.TextDocumentContentChangeEvent | undefined;
  /** One suggestion may be accepted within another. */
  private tails: Tail[] = [];
  private isRemoving = false;
  private readonly subscriptions = vscode.Disposable.from(
    vscode.commands.registerCommand(ACCEPTED, () => this.accepted()),
    vscode.workspace.onDidChangeTextDocument((event) => this.changed(event)),
  );

  /** Has each item report that it is accepted. */
  watch(items: vscode.CompletionItem[]): void {
    for (const item of items) item.command ??= { title: "", command: ACCEPTED };
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private accepted(): void {
    if (!this.lastChange) return;
    const { rangeOffset: start, text } = this.lastChange;
    const tail = /[)\]]+\.?$/.exec(text);
    if (tail && !text.includes("\n")) {
      this.tails.push({ start, offset: start + tail.index, text: tail[0], surplus: 0 });
    }
  }

  private changed({ document, contentChanges, reason }: vscode.TextDocumentChangeEvent): void {
    const [change] = contentChanges;
    if (document.languageId !== "prolog" || !change) return;
    // Undo, redo and several cursors are not typing on.
    if (document !== this.document || reason !== undefined || contentChanges.length > 1) {
      this.tails = [];
    }
    [this.document, this.lastChange] = [document, change];
    this.tails = this.tails.filter((tail) => follow(tail, change, document));
    if (!this.isRemoving) void this.removeSurplus(document);
  }

  /** An edit is refused if a key has overtaken it, and is then made again at the new place. */
  private async removeSurplus(document: vscode.TextDocument): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const tail = this.tails.find(({ surplus }) => surplus > 0);
    if (!tail || editor?.document !== document) return;
    const { version } = document;
    const range = new vscode.Range(
      document.positionAt(tail.offset),
      document.positionAt(tail.offset + 1),
    );
    this.isRemoving = true;
    try {
      await editor.edit((edit) => edit.delete(range), {
        undoStopBefore: false,
        undoStopAfter: false,
      });
      if (this.tails.length === 0) await vscode.commands.executeCommand("leaveSnippet");
    } finally {
      this.isRemoving = false;
    }
    if (document.version !== version) await this.removeSurplus(document);
  }
}

/** Moves a tail along with a change, and says whether it is still to be watched. */
function follow(
  tail: Tail,
  change: vscode.TextDocumentContentChangeEvent,
  document: vscode.TextDocument,
): boolean {
  const { rangeOffset, rangeLength, text } = change;
  if (rangeOffset === tail.offset && rangeLength === 1) {
    // Its first character was removed, or VS Code has typed over it.
    if (text !== "" && text !== tail.text[0]) return false;
    tail.offset += text.length;
    tail.text = tail.text.slice(1);
    tail.surplus = Math.max(0, tail.surplus - 1);
    return tail.text !== "";
  }
  if (rangeOffset < tail.start || rangeOffset + rangeLength > tail.offset) return false;
  const isTypedAgain =
    rangeOffset + rangeLength === tail.offset && text === tail.text[tail.surplus];
  tail.offset += text.length - rangeLength;
  if (isTypedAgain) {
    const typed = document.getText(
      new vscode.Range(document.positionAt(tail.start), document.positionAt(tail.offset)),
    );
    // A bracket that closes one of the user's own is no surplus.
    if (text === "." || openBrackets(typed + tail.text.slice(tail.surplus)) < 0) tail.surplus++;
  }
  return true;
}

function openBrackets(text: string): number {
  const code = text.replace(/\b0'.|'[^']*'?|"[^"]*"?/g, "");
  return code.replace(/[^([]/g, "").length - code.replace(/[^)\]]/g, "").length;
}
