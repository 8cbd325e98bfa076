// The Test Explorer: a tree of files, units and tests, which the server lists and runs.

import * as vscode from "vscode";
import { messageOf, type Server, TEST_COMMAND } from "./server.ts";

const FILES = "**/*.{pl,plt,pro,prolog}";
const MAX_FILES = 2000;
/** A file without one of these has no test, and the server is not asked about it. */
const SIGNS_OF_TESTS = /begin_tests|%@/;
/** After the last key, in milliseconds. */
const PAUSE = 400;

export interface TestArguments {
  uri?: string;
  /** Each is a test's `id`. */
  names?: string[];
  ownOnly?: boolean;
  list?: boolean;
}

interface TestRow {
  /** `unit:name`, which two tests may share. */
  id: string;
  unit: string | null;
  name: string;
  line: number;
  end_line: number;
  outcome: "passed" | "failed" | "error" | "loops" | "undecided" | "skipped" | null;
  message: string | null;
  why: { text: string }[];
  output: string;
}

export class Tests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("herbrand", "Herbrand");
  private readonly names = new WeakMap<vscode.TestItem, string>();
  /** Fires when typing in a Prolog file has paused. */
  private readonly settled = new vscode.EventEmitter<void>();
  private readonly edited = new Set<vscode.TextDocument>();
  private readonly profile: vscode.TestRunProfile;
  private readonly server: Server;
  private readonly subscriptions: vscode.Disposable[];
  private timer: NodeJS.Timeout | undefined;

  constructor(server: Server) {
    this.server = server;
    const start = (request: vscode.TestRunRequest, token: vscode.CancellationToken) => {
      if (request.continuous) {
        const listener = this.settled.event(() => void this.run(request, token));
        token.onCancellationRequested(() => void listener.dispose());
      }
      return this.run(request, token).then(() => undefined);
    };
    const kind = vscode.TestRunProfileKind.Run;
    this.profile = this.controller.createRunProfile("Run", kind, start, true, undefined, true);
    this.controller.resolveHandler = this.controller.refreshHandler = () => this.listWorkspace();
    const watcher = vscode.workspace.createFileSystemWatcher(FILES);
    this.subscriptions = [
      watcher,
      watcher.onDidCreate((uri) => this.list(uri)),
      watcher.onDidChange((uri) => this.list(uri)),
      watcher.onDidDelete((uri) => this.controller.items.delete(uri.toString())),
      vscode.workspace.onDidOpenTextDocument((document) => this.listSoon(document)),
      vscode.workspace.onDidCloseTextDocument((document) => this.listSoon(document)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0) this.listSoon(document);
      }),
    ];
    vscode.workspace.textDocuments.forEach((document) => this.listSoon(document));
  }

  /** Runs what a lens names, and opens the results if it does not pass. */
  async runNamed({ uri, names }: TestArguments): Promise<void> {
    const file = uri && (await this.list(vscode.Uri.parse(uri)));
    if (!file) return;
    const tests = leaves(file).filter(
      (test) => names?.includes(this.names.get(test) ?? "") ?? true,
    );
    const request = new vscode.TestRunRequest(tests, undefined, this.profile);
    if (!(await this.run(request))) {
      await vscode.commands.executeCommand("testing.showMostRecentOutput");
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(this.controller, this.settled, ...this.subscriptions).dispose();
  }

  private async listWorkspace(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(FILES, undefined, MAX_FILES)) {
      await this.list(uri);
    }
  }

  private listSoon(document: vscode.TextDocument): void {
    if (document.languageId !== "prolog") return;
    this.edited.add(document);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const lists = [...this.edited].map(({ uri }) => this.list(uri));
      this.edited.clear();
      void Promise.all(lists).then(() => this.settled.fire());
    }, PAUSE);
  }

  /** Brings the tests of a file up to date, and gives its item if it has any. */
  private async list(uri: vscode.Uri): Promise<vscode.TestItem | undefined> {
    const rows = SIGNS_OF_TESTS.test(await textOf(uri))
      ? await this.ask({ uri: uri.toString(), list: true }).catch(() => [])
      : [];
    if (rows.length === 0) {
      this.controller.items.delete(uri.toString());
      return undefined;
    }
    const label = vscode.workspace.asRelativePath(uri, false);
    const file = this.child(this.controller.items, uri.toString(), label, uri);
    const children = new Map<vscode.TestItem, Set<vscode.TestItem>>([[file, new Set()]]);
    for (const [id, row] of withUniqueIds(rows)) {
      const parent = row.unit === null ? file : this.child(file.children, row.unit, row.unit, uri);
      if (parent !== file) children.get(file)?.add(parent);
      const test = this.child(parent.children, id, row.name, uri);
      test.range = new vscode.Range(row.line - 1, 0, row.end_line - 1, 0);
      this.names.set(test, row.id);
      children.set(parent, (children.get(parent) ?? new Set()).add(test));
    }
    for (const [parent, items] of children) parent.children.replace([...items]);
    return file;
  }

  /** An item that is there already is kept, and so keeps its last result. */
  private child(
    items: vscode.TestItemCollection,
    id: string,
    label: string,
    uri: vscode.Uri,
  ): vscode.TestItem {
    // A label shows `$(name)` as an icon unless it is escaped.
    const item =
      items.get(id) ?? this.controller.createTestItem(id, label.replaceAll("$(", "\\$("), uri);
    items.add(item);
    return item;
  }

  /** Tells whether all passed or were skipped. */
  private async run(
    request: vscode.TestRunRequest,
    token?: vscode.CancellationToken,
  ): Promise<boolean> {
    const excluded = new Set(request.exclude?.flatMap(leaves));
    const roots = request.include ?? [...this.controller.items].map(([, item]) => item);
    const byFile = new Map<string, vscode.TestItem[]>();
    const run = this.controller.createTestRun(request);
    for (const test of roots.flatMap(leaves).filter((test) => !excluded.has(test))) {
      const uri = String(test.uri);
      byFile.set(uri, [...(byFile.get(uri) ?? []), test]);
      run.enqueued(test);
    }
    const isCancelled = () => run.token.isCancellationRequested || token?.isCancellationRequested;
    let isFine = true;
    for (const [uri, tests] of byFile) {
      if (isCancelled()) break;
      tests.forEach((test) => run.started(test));
      try {
        const names = tests.map((test) => this.names.get(test) ?? "");
        const rows = new Map(withUniqueIds(await this.ask({ uri, names }, run.token)));
        for (const test of tests) isFine = report(run, test, rows.get(test.id)) && isFine;
      } catch (error) {
        if (isCancelled()) break;
        tests.forEach((test) => run.errored(test, new vscode.TestMessage(messageOf(error))));
        isFine = false;
      }
    }
    run.end();
    return isFine;
  }

  private async ask(input: TestArguments, token?: vscode.CancellationToken): Promise<TestRow[]> {
    const own = { ...input, ownOnly: true };
    const result = await this.server.execute(TEST_COMMAND, own, token);
    return (result as { tests: TestRow[] }).tests;
  }
}

/** Tells whether the test passed or was skipped. */
function report(run: vscode.TestRun, test: vscode.TestItem, row?: TestRow): boolean {
  const location = test.uri && test.range && new vscode.Location(test.uri, test.range.start);
  const print = (text: string) => {
    // The output is shown in a terminal, which a program must not be able to command.
    const lines = text.split("\n").map((line) => line.replace(/[^\P{Cc}\t]/gu, "\ufffd"));
    run.appendOutput(`${lines.join("\r\n")}\r\n`, undefined, test);
  };
  if (row?.output) print(row.output.trimEnd());
  if (row?.outcome === "passed") {
    run.passed(test);
    return true;
  }
  const text = [row?.message ?? "", ...(row?.why ?? []).map((line) => line.text)].join("\n");
  if (row) print(`${row.id}: ${text}`);
  if (!row || row.outcome === "skipped") {
    run.skipped(test);
    return true;
  }
  const message = Object.assign(new vscode.TestMessage(text), { location });
  if (row.outcome === "failed" || row.outcome === "loops") run.failed(test, message);
  else run.errored(test, message);
  return false;
}

function withUniqueIds(rows: TestRow[]): [string, TestRow][] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    counts.set(row.id, (counts.get(row.id) ?? 0) + 1);
    return [JSON.stringify([row.id, counts.get(row.id)]), row];
  });
}

function leaves(item: vscode.TestItem): vscode.TestItem[] {
  return item.children.size === 0 ? [item] : [...item.children].flatMap(([, it]) => leaves(it));
}

/** As it is in the editor, or else on the disk. A file that cannot be read is empty. */
async function textOf(uri: vscode.Uri): Promise<string> {
  const isIt = (document: vscode.TextDocument) => document.uri.toString() === uri.toString();
  const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes).replaceAll("\0", "");
  const open = vscode.workspace.textDocuments.find(isIt);
  return open?.getText() ?? vscode.workspace.fs.readFile(uri).then(decode, () => "");
}
