local editor = require('editor')

editor.test('diagnostics, hover and lens follow unsaved edits', function()
  local buffer = editor.open('family.pl', editor.FAMILY .. [[
root(X) :- parent(X, _), \+ parent(_, X).
knows(X, Anyone) :- parent(X, Anyone) ; root(X).
]])
  editor.becomes(
    editor.diagnostics,
    { 'non-horn: \\+ parent(_, X)', 'non-range-restricted: Anyone' }
  )
  editor.go_to('ancestor')
  editor.hover_shows('ancestor/2', '6 facts', 'ancestor(ann, di)')
  editor.go_to('?-')
  local lens = editor.lens()
  editor.becomes(lens, '▶ 3 answers')

  vim.api.nvim_buf_set_lines(buffer, 6, -1, false, {})
  editor.press('ggOparent(di, ed).<Esc>')
  editor.becomes(editor.diagnostics, {})
  editor.becomes(lens, '▶ 4 answers')
  editor.go_to('ancestor')
  editor.hover_shows('10 facts', 'ancestor(ann, ed)')
  assert(vim.bo[buffer].modified)
end)

editor.test('a lens leads to answers, an answer to its proof, and a step to its clause', function()
  local buffer = editor.open('family.pl', editor.FAMILY)
  editor.go_to('?-')
  local lens = editor.lens()
  editor.becomes(lens, '▶ 3 answers')
  vim.cmd('Herbrand')
  editor.shows(editor.results, '?- ancestor(ann, X).', 'X = bob', 'X = cy', 'X = di', '3 answers')
  editor.becomes(lens, '▶ 3 answers')

  editor.go_to('X = cy')
  editor.press('<CR>')
  editor.shows(editor.results, 'parent(ann, bob)', 'parent(bob, cy)')
  editor.go_to('parent(bob, cy)')
  editor.press('<CR>')
  editor.equal(vim.api.nvim_get_current_buf(), buffer)
  editor.equal(vim.api.nvim_get_current_line(), 'parent(bob, cy).')

  editor.press('<C-w>p<BS>')
  editor.becomes(vim.api.nvim_get_current_line, 'X = cy')
  vim.api.nvim_buf_set_lines(buffer, 0, 0, false, { 'parent(di, ed).' })
  editor.shows(editor.results, 'X = ed', '4 answers')
  editor.press('q')
  editor.equal(#vim.api.nvim_list_wins(), 1)
end)

editor.test('a lens that says that Prolog loops opens a result that says so', function()
  editor.open('loop.pl', 'p(X) :- p(X).\np(a).\n% ?- p(X).\n')
  editor.go_to('?-')
  editor.becomes(editor.lens(), '▶ 1 answer · Prolog loops before the first (line 1)')
  vim.cmd('Herbrand')
  editor.shows(editor.results, 'X = a', 'Prolog loops before the first')
  editor.press('s')
  editor.shows(editor.results, "Prolog loops, by Prolog's search")
end)

editor.test('a fix is applied', function()
  local buffer =
    editor.open('typo.pl', "parent('Zoë 😀', bob).\nchild('😀', X) :- parnet(_, X).\n")
  editor.becomes(editor.diagnostics, { 'undefined-predicate: parnet' })
  editor.go_to('parnet')
  editor.code_action(function(action)
    return action.kind == 'quickfix' and action.title:find('parent', 1, true) ~= nil
  end)
  editor.becomes(editor.diagnostics, {})
  editor.equal(editor.text(buffer), "parent('Zoë 😀', bob).\nchild('😀', X) :- parent(_, X).")
end)

editor.test('diagnostics can wait for a save', function()
  require('herbrand').setup({ settings = { ['diagnostics-trigger'] = 'save' } })
  editor.open('family.pl', editor.FAMILY)
  editor.go_to('?-')
  local lens = editor.lens()
  editor.becomes(lens, '▶ 3 answers')
  editor.press('ggOparent(di, ed).<CR>old(X) :- parnet(X, _).<Esc>')
  -- The new count shows that the server has seen the edit.
  editor.becomes(lens, '▶ 4 answers')
  editor.equal(editor.diagnostics(), {})
  vim.cmd('silent write')
  editor.shows(function()
    return table.concat(editor.diagnostics(), '\n')
  end, 'undefined-predicate: parnet')
end)

editor.test('buffers without a name are checked in turn, and go on once they have one', function()
  local function unnamed(lines)
    vim.cmd('new')
    vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
    vim.bo.filetype = 'prolog'
  end
  unnamed({ "p('😀') :- q(a).", 'q(b) :- missing.', '% ?- q(X).' })
  editor.becomes(editor.diagnostics, { 'undefined-predicate: missing' })
  unnamed({ "r('😀', X) :- absent(X)." })
  editor.becomes(editor.diagnostics, { 'undefined-predicate: absent' })

  vim.cmd('wincmd p')
  vim.api.nvim_buf_set_lines(0, 1, 2, false, { 'q(a).' })
  editor.becomes(editor.diagnostics, {})
  editor.go_to('?-')
  local lens = editor.lens()
  editor.becomes(lens, '▶ 1 answer')

  for number, command in ipairs({ 'silent write first.pl', 'silent file second.pl' }) do
    vim.cmd(command)
    local name = 'goal' .. number
    vim.api.nvim_buf_set_lines(0, 0, 1, false, { 'p :- ' .. name .. '.' })
    editor.becomes(editor.diagnostics, { 'undefined-predicate: ' .. name })
  end
  editor.becomes(lens, '▶ 1 answer')
end)
