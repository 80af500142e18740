import { autocompletion, closeBrackets, closeBracketsKeymap, insertBracket } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, type Text } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../../../base/errors.js";
import { formatOf } from "../../../formats/source.js";
import { exploreFailure } from "../../state/exploring.js";
import { change, model, opening } from "../../state/project.js";
import { problemText } from "../../state/wording.js";
import { complete } from "./completion.js";
import { editorLook } from "./editor-look.js";
import { LANGUAGES, withText } from "./languages.js";

function diagnostic(text: Text, problem: Problem): Diagnostic[] {
  const { at } = problem;
  if (!at || at.line > text.lines) return [];
  const line = text.line(at.line);
  const from = Math.min(line.from + at.column - 1, line.to);
  return [{ from, to: Math.min(from + (at.length ?? 1), line.to), severity: "error", message: problemText(problem) }];
}

/** Left to itself, a browser that types over coloured text writes inline styles, which the page's policy forbids. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view): boolean {
    if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
    const typed =
      insertBracket(view.state, data) ??
      view.state.update(view.state.replaceSelection(data), { userEvent: "input.type" });
    view.dispatch(typed);
    return true;
  },
});

function extensions(): Extension {
  const language = new Compartment();
  const present = (): Extension => LANGUAGES[formatOf(model.peek())];
  return [
    [
      lintGutter(),
      lineNumbers(),
      history(),
      drawSelection(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
    ],
    autocompletion({ override: [complete], icons: false }),
    keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
    [language.of(present()), editorLook, EditorView.lineWrapping, typeOverSelection],
    EditorView.contentAttributes.of({ "aria-label": "Model text" }),
    EditorView.updateListener.of(({ docChanged, state, view }) => {
      if (!docChanged) return;
      change({ model: withText(model.peek(), state.doc.toString()) });
      if (language.get(state) !== present()) view.dispatch({ effects: language.reconfigure(present()) });
    }),
  ];
}

/** From when the editor was last shown, so that undo outlasts a look at another view. */
let lastState: EditorState | undefined;
opening.subscribe(() => {
  lastState = undefined;
});

export function Editor(): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // In a shadow root the editor needs no inline style sheet, which the page's security policy forbids.
    const root = host.current?.attachShadow({ mode: "open" });
    const { text } = model.peek();
    const state =
      lastState?.doc.toString() === text ? lastState : EditorState.create({ doc: text, extensions: extensions() });
    const [view, opened] = [new EditorView({ state, parent: root, root }), opening.peek()];
    const stop = exploreFailure.subscribe((failure) => {
      const marks = failure?.problems.flatMap((problem) => diagnostic(view.state.doc, problem)) ?? [];
      view.dispatch(setDiagnostics(view.state, marks));
    });
    return () => {
      stop();
      if (opened === opening.peek()) lastState = view.state;
      view.destroy();
    };
  }, []);
  return <div class="editor" ref={host} />;
}
