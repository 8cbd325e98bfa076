// Completion and hover in herbrand.toml, for those who have no extension for TOML.

import * as vscode from "vscode";
import schema from "../../../docs/herbrand.schema.json" with { type: "json" };

/** The part of JSON Schema that ours uses. */
interface Setting {
  description?: string;
  enum?: string[];
  properties?: Record<string, Setting>;
}

const FILES = { pattern: "**/herbrand.toml" };
const SETTINGS: Setting = schema;

export function registerSettingsFileSupport(): vscode.Disposable[] {
  return [
    vscode.languages.registerCompletionItemProvider(FILES, { provideCompletionItems }, '"'),
    vscode.languages.registerHoverProvider(FILES, { provideHover }),
  ];
}

function provideCompletionItems(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.CompletionItem[] {
  const completion = (label: string, kind: vscode.CompletionItemKind) => {
    const item = new vscode.CompletionItem(label, kind);
    item.range = document.getWordRangeAtPosition(position, /"?[\w-]+"?|""?/);
    return item;
  };
  if (!/^\s*[\w-]*$/.test(document.lineAt(position).text)) {
    const values = settingOnLine(document, position.line)?.enum ?? [];
    return values.map((value) => completion(`"${value}"`, vscode.CompletionItemKind.EnumMember));
  }
  const settings = tableAt(document, position.line)?.properties ?? {};
  return Object.entries(settings).map(([name, setting]) => {
    const item = completion(name, vscode.CompletionItemKind.Property);
    item.documentation = new vscode.MarkdownString(setting.description);
    item.insertText = setting.properties ? `[${name}]\n` : `${name} = `;
    if (setting.enum) item.command = { title: "Values", command: "editor.action.triggerSuggest" };
    return item;
  });
}

function provideHover(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.Hover | undefined {
  const description = settingOnLine(document, position.line)?.description;
  return description ? new vscode.Hover(description) : undefined;
}

function settingOnLine(document: vscode.TextDocument, line: number): Setting | undefined {
  const name = /^\s*([\w-]+)\s*=/.exec(document.lineAt(line).text)?.[1];
  return name ? tableAt(document, line)?.properties?.[name] : undefined;
}

function tableAt(document: vscode.TextDocument, line: number): Setting | undefined {
  for (let above = line; above >= 0; above--) {
    const name = /^\s*\[([\w-]+)\]/.exec(document.lineAt(above).text)?.[1];
    if (name) return SETTINGS.properties?.[name];
  }
  return SETTINGS;
}
