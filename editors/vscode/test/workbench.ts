// Runs VS Code (code-server, seen through Chromium) with the packaged extension installed.
// `cargo xtask test vscode` sets the variables that it reads.

import assert from "node:assert/strict";
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { type Browser, chromium } from "playwright-core";
import { DISCARD_KEY, Editor, PATIENCE } from "./editor.ts";

/** Auto-closing and suggestions keep their defaults: typing is tested as a new user meets it. */
const SETTINGS = {
  "chat.disableAIFeatures": true,
  // Enter indents only a line whose predecessors are coloured, and a worker may lag behind a test.
  "editor.experimental.asyncTokenization": false,
  "editor.scrollBeyondLastLine": false,
  "editor.minimap.enabled": false,
  "editor.renderLineHighlight": "none",
  "breadcrumbs.enabled": false,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "git.enabled": false,
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.startupPrompt": "never",
  "window.menuBarVisibility": "hidden",
  "workbench.activityBar.location": "hidden",
  "workbench.editor.useModal": "off",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

const KEYBINDINGS = [{ key: DISCARD_KEY, command: "workbench.action.revertAndCloseActiveEditor" }];

export class Workbench {
  private readonly home: string;
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  private constructor(home: string) {
    this.home = home;
  }

  static async create(): Promise<Workbench> {
    return new Workbench(await mkdtemp(join(tmpdir(), "herbrand-vscode-")));
  }

  /** Opens the folders `course` and `strict`, which VS Code has not been told to trust. `files` start from the first. */
  async open(files: Record<string, string>): Promise<Editor> {
    const folder = join(this.home, "course");
    for (const [name, text] of Object.entries(files)) {
      await mkdir(dirname(join(folder, name)), { recursive: true });
      await writeFile(join(folder, name), text);
    }
    const workspace = this.scratch("test.code-workspace");
    await writeFile(
      workspace,
      JSON.stringify({ folders: [{ path: "course" }, { path: "strict" }] }),
    );
    await mkdir(join(this.home, "data/User"), { recursive: true });
    await writeFile(join(this.home, "data/User/settings.json"), JSON.stringify(SETTINGS));
    await writeFile(join(this.home, "data/User/keybindings.json"), JSON.stringify(KEYBINDINGS));
    const address = await this.startServer();

    this.browser = await chromium.launch({
      executablePath: variable("CHROMIUM"),
      args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
      timeout: PATIENCE,
    });
    const context = await this.browser.newContext({ viewport: { width: 1200, height: 680 } });
    context.setDefaultTimeout(PATIENCE);
    await context.route(
      ({ hostname }) => hostname !== "127.0.0.1",
      (route) => route.abort(),
    );
    const page = await context.newPage();
    await page.goto(`${address}?workspace=${encodeURIComponent(workspace)}`);
    await page.getByRole("treeitem").first().waitFor();
    return new Editor(page, folder);
  }

  /** A path for a test's own files, outside the open folder. */
  scratch(name: string): string {
    return join(this.home, name);
  }

  async close(): Promise<void> {
    await this.browser?.close();
    this.stopServer();
    await rm(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Ends the whole process group: code-server, its extension host and our language server. */
  private stopServer(): void {
    if (this.server?.pid && this.server.exitCode === null)
      process.kill(-this.server.pid, "SIGKILL");
    this.server = undefined;
  }

  private async startServer(): Promise<string> {
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: this.home };
    const command = [
      variable("CODE_SERVER"),
      `--config=${this.scratch("config.yaml")}`,
      `--user-data-dir=${this.scratch("data")}`,
      `--extensions-dir=${this.scratch("extensions")}`,
    ];
    const install = `--install-extension=${variable("HERBRAND_VSIX")}`;
    await promisify(execFile)(process.execPath, [...command, install], { env });

    const serve = [
      "--bind-addr=127.0.0.1:0",
      "--auth=none",
      "--disable-telemetry",
      "--disable-update-check",
    ];
    const server = spawn(process.execPath, [...command, ...serve], { env, detached: true });
    this.server = server;
    // Its group does not hear a Ctrl-C.
    process.once("exit", () => this.stopServer());
    let output = "";
    return new Promise((resolve, reject) => {
      const read = (chunk: Buffer) => {
        output += chunk.toString();
        const address = /http:\/\/127\.0\.0\.1:[1-9]\d*\//.exec(output);
        if (address) resolve(address[0]);
      };
      server.stdout.on("data", read);
      server.stderr.on("data", read);
      server.on("exit", () => reject(new Error(`code-server ended:\n${output}`)));
    });
  }
}

function variable(name: string): string {
  const value = process.env[name];
  assert(value, `${name} is not set: run these tests with \`cargo xtask test vscode\``);
  return value;
}
