local editor = require('editor')

local PROGRAM = 'p :- p.\nq.\nr :- q.\nt(f(_)) :- fail.\n'

---@param text string
local function answer_prompts_with(text)
  vim.ui.input = function(_, confirm)
    confirm(text)
  end
end

editor.test('the views of the theory open', function()
  editor.write('one.pl', 'domain([o]).\nmaps(f(o), o).\nq.\nr.\n')
  editor.write('atoms.pl', 'q.\n')
  editor.open('cycle.pl', PROGRAM)
  answer_prompts_with('Y = a')
  for command, expected in pairs({
    ['lattice supported r/0'] = 'has 1 supported model.',
    ['stages down'] = 'T_P↓1 = {p, q, r}',
    ['stages from p'] = 'I1 = {p, q}',
    ['stages ground'] = 'T_P↑2 = {q, r}',
    ['clark steps r/0'] = 'r ← q',
    ['clark notations'] = 'r ∨ ¬q',
    ['compose X = f(Y)'] = 'θσ = {X = f(a), Y = a}',
    ['answer Y = _'] = 'Computed: no.',
    ['unify {g(X), g(b), g(Z)}'] = 'Common instance: g(b)',
    ['interpretation atoms.pl'] = 'r :- q',
    ['structure one.pl'] = "Clark's equality theory: no.",
  }) do
    vim.cmd('Herbrand ' .. command)
    editor.shows(editor.results, expected)
  end
end)

editor.test('the verdicts follow the ticks, and the cursor stays on its atom', function()
  editor.open('cycle.pl', PROGRAM)
  vim.cmd('Herbrand interpret q')
  editor.shows(editor.results, 'Model: no.')
  editor.go_to('[ ]    x    r')
  editor.press('<CR>')
  editor.shows(editor.results, 'Model: yes.', 'Minimal: yes.')
  editor.equal(vim.api.nvim_get_current_line(), '[x]    x    r')
  answer_prompts_with('p ; r')
  editor.press('i')
  editor.shows(editor.results, '`p ∨ r` is true in I.')
  editor.press('<CR>')
  editor.shows(editor.results, 'Model: no.', '`p ∨ r` is false in I.')
end)
