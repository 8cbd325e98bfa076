// Notices when a document goes on under another name: after a rename, or after Save As.

import * as vscode from "vscode";

/** How long after the copy is saved its tab may take the original's place, in milliseconds. */
const SAVE_AS_PATIENCE = 10_000;

/** Calls `moved` for each of the `watched` URIs that moves. */
export function watchMoves(
  watched: () => string[],
  moved: (from: string, to: string) => void,
): vscode.Disposable {
  // VS Code has no event for Save As. It saves a copy, which has no tab yet unless it overwrites
  // an open file, and then closes the tab of the original.
  let copy: { uri: string; originals: string[]; time: number } | undefined;
  return vscode.Disposable.from(
    vscode.workspace.onDidSaveTextDocument((saved) => {
      const uri = saved.uri.toString();
      const mayBeOriginal = (other: string) =>
        other !== uri &&
        hasTab(other) &&
        (!hasTab(uri) || openDocument(other)?.getText() === saved.getText());
      copy = { uri, originals: watched().filter(mayBeOriginal), time: Date.now() };
    }),
    vscode.window.tabGroups.onDidChangeTabs(() => {
      if (!copy || Date.now() - copy.time > SAVE_AS_PATIENCE || !hasTab(copy.uri)) return;
      const original = copy.originals.find((uri) => !hasTab(uri));
      if (!original) return;
      moved(original, copy.uri);
      copy = undefined;
    }),
    vscode.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) {
        const old = oldUri.toString();
        for (const uri of watched().filter((uri) => uri === old || uri.startsWith(`${old}/`))) {
          moved(uri, newUri.toString() + uri.slice(old.length));
        }
      }
    }),
  );
}

export function openDocument(uri: string | undefined): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => document.uri.toString() === uri);
}

function hasTab(uri: string): boolean {
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  return tabs.some(
    ({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri,
  );
}
