// Keeps hold of the query in the file that the panel is answering, while the user edits it.

import type * as vscode from "vscode";
import { openDocument } from "./moves.ts";
import type { WrittenQuery } from "./protocol.ts";
import type { Server } from "./server.ts";

export class QueryTracker {
  private readonly server: Server;
  private uri: string | undefined;
  private goal: string | undefined;
  /** Where the goal is written. It may be written twice, or nowhere. */
  private offsets: number[] = [];

  constructor(server: Server) {
    this.server = server;
  }

  track(uri: string | undefined, goal: string | undefined): void {
    if (uri === this.uri && goal === this.goal) return;
    [this.uri, this.goal, this.offsets] = [uri, goal, []];
    void this.reread();
  }

  edited({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (document.uri.toString() !== this.uri) return;
    for (const { range, rangeOffset, rangeLength, text } of contentChanges) {
      this.offsets = this.offsets.flatMap((offset) => {
        if (offset < rangeOffset) return offset;
        if (offset >= rangeOffset + rangeLength) return offset + text.length - rangeLength;
        // If the line is deleted, the query that moves up into its place is another one.
        return range.isSingleLine ? rangeOffset : [];
      });
    }
  }

  /** Says what the goal has become, if it has changed. One that is half typed has not yet. */
  async reread(): Promise<{ from: string; to: WrittenQuery } | undefined> {
    const { goal, uri } = this;
    const document = openDocument(uri);
    if (!document || !goal) return undefined;
    const { version } = document;
    const queries = await this.server.queries(document);
    if (document.version !== version || this.goal !== goal || this.uri !== uri) return undefined;

    for (const offset of this.offsets) {
      const { line, character } = document.positionAt(offset);
      const distance = (start: vscode.Position) => Math.abs(start.character - character);
      const [query] = queries
        .filter(({ start }) => start.line === line)
        .sort((one, other) => distance(one.start) - distance(other.start));
      if (query && query.goal !== goal) {
        [this.goal, this.offsets] = [query.goal, [document.offsetAt(query.start)]];
        return { from: goal, to: { goal: query.goal, occurrence: query.occurrence } };
      }
    }
    const written = queries.filter((query) => query.goal === goal);
    if (written.length > 0) this.offsets = written.map(({ start }) => document.offsetAt(start));
    return undefined;
  }
}
