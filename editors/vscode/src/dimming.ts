// While the panel shows a failure slice, the editors dim the rest of the program.

import * as vscode from "vscode";
import type { SliceClause } from "./protocol.ts";

export class Dimming implements vscode.Disposable {
  private readonly style = vscode.window.createTextEditorDecorationType({ opacity: "0.4" });
  private readonly watcher = vscode.window.onDidChangeVisibleTextEditors(() => this.draw());
  private slice: SliceClause[] = [];

  /** An empty slice ends the dimming. */
  show(slice: SliceClause[]): void {
    this.slice = slice;
    this.draw();
  }

  dispose(): void {
    this.watcher.dispose();
    this.style.dispose();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.style, hidden(editor.document, this.slice));
    }
  }
}

/** All of a document but the pieces that stay, or nothing if the slice has no part in it. */
function hidden(document: vscode.TextDocument, slice: SliceClause[]): vscode.Range[] {
  const own = document.uri.toString();
  const clauses = slice.filter(({ uri }) => uri && vscode.Uri.parse(uri).toString() === own);
  if (clauses.length === 0) return [];
  const ranges: vscode.Range[] = [];
  let start = new vscode.Position(0, 0);
  for (const piece of clauses.flatMap((clause) => clause.kept)) {
    ranges.push(new vscode.Range(start, position(document, piece.line, piece.column)));
    start = position(document, piece.end_line, piece.end_column);
  }
  const end = document.validatePosition(new vscode.Position(document.lineCount, 0));
  return [...ranges, new vscode.Range(start, end)];
}

/** The server counts characters from 1, and VS Code counts UTF-16 units from 0. */
function position(document: vscode.TextDocument, line: number, column: number): vscode.Position {
  const { text, lineNumber } = document.lineAt(Math.min(line, document.lineCount) - 1);
  const before = Array.from(text).slice(0, column - 1);
  return new vscode.Position(lineNumber, before.join("").length);
}
