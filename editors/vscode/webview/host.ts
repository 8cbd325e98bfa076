// The page's line to the extension, and through it to the server.

import type { Arguments, PanelState, ToHost, ToPanel, View } from "../src/protocol.ts";

type Reply = Extract<ToPanel, { id: number }>;
export type Order = Exclude<ToPanel, Reply>;

const vscode = acquireVsCodeApi<PanelState>();
const waiting = new Map<number, (reply: Reply) => void>();
let nextId = 0;

export function send(message: ToHost): void {
  vscode.postMessage(message);
}

/** The state from before a reload, if there was one. */
export function savedState(): PanelState | undefined {
  return vscode.getState();
}

export function saveState(state: PanelState): void {
  vscode.setState(state);
  send({ type: "state", state });
}

export function connect(obey: (order: Order) => void): void {
  addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
    if ("id" in data) waiting.get(data.id)?.(data);
    else obey(data);
  });
  send({ type: "ready" });
}

/** Runs a view's command. The signal cancels it in the server too. */
export async function request<Result>(
  view: View,
  input: Arguments,
  signal: AbortSignal,
): Promise<Result> {
  signal.throwIfAborted();
  const id = nextId++;
  const reply = await new Promise<Reply>((resolve) => {
    waiting.set(id, resolve);
    signal.addEventListener("abort", () => {
      if (waiting.has(id)) send({ type: "cancel", id });
      resolve({ type: "failure", id, message: "Cancelled." });
    });
    send({ type: "request", id, view, arguments: { ...input, spaced: true } });
  });
  waiting.delete(id);
  if (reply.type === "failure") throw new Error(reply.message);
  return reply.result as Result;
}
