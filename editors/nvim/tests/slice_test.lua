local editor = require('editor')

editor.test('the answers show a failure slice, and the rest is dimmed until they close', function()
  local buffer = editor.open('loop.pl', "p('é') :- p(_), q.\nq.\n% ?- p(X).\n")
  local function dimmed()
    local namespace, texts = vim.api.nvim_get_namespaces()['herbrand.dimming'], {}
    local marks = vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, -1, { details = true })
    for _, mark in ipairs(marks) do
      local _, row, column, style = unpack(mark)
      local lines = vim.api.nvim_buf_get_text(buffer, row, column, style.end_row, style.end_col, {})
      vim.list_extend(texts, lines)
    end
    return table.concat(texts, ' ')
  end
  editor.go_to('?-')
  editor.shows(editor.lens(), 'Prolog loops', 'line 1')
  vim.cmd('Herbrand')
  editor.shows(editor.results, 'p(é) :- p(_), false.')
  editor.equal(vim.trim(dimmed()), 'q. q. % ?- p(X).')
  editor.press('q')
  editor.becomes(dimmed, '')
end)
