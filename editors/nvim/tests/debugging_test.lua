local editor = require('editor')

editor.test('a trace leads to the goals that it shows', function()
  editor.open('family.pl', editor.FAMILY)
  editor.go_to('?-')
  editor.shows(editor.lens(), 'answers')
  vim.cmd('Herbrand trace ancestor(ann, X)')
  editor.shows(editor.results, 'Call: (1) ancestor(ann, X)', 'Exit: (2) parent(ann, bob)')
end)

editor.test('a call in a backtrace leads to its line', function()
  editor.open('half.pl', 'go(Y) :-\n    half(x, Y).\nhalf(X, Y) :- Y is X / 2.\n% ?- true.\n')
  editor.go_to('?-')
  editor.shows(editor.lens(), 'answer')
  vim.cmd('Herbrand prolog go(Y)')
  editor.shows(editor.results, '  in half(x,Y)')
  editor.go_to('in half')
  editor.press('<CR>')
  editor.equal(vim.fn.getline('.'), '    half(x, Y).')
end)

editor.test('the top level opens in a terminal, with the file loaded', function()
  editor.open('family.pl', editor.FAMILY)
  vim.cmd('Herbrand repl')
  vim.cmd('stopinsert')
  local terminal = vim.api.nvim_get_current_buf()
  local function screen()
    return table.concat(vim.api.nvim_buf_get_lines(terminal, 0, -1, false), '\n')
  end
  editor.shows(screen, '\n?-')
  vim.fn.chansend(vim.bo[terminal].channel, 'once(ancestor(ann, X)).\r')
  editor.shows(screen, 'X = bob.')
  vim.api.nvim_buf_delete(terminal, { force = true })
end)

editor.test('nvim-dap is told of the adapter, and gets the text that is not written', function()
  local own, launched = { name = 'mine' }, nil
  local dap = { adapters = {}, configurations = { prolog = { own } } }
  function dap.run(configuration)
    launched = configuration
  end
  package.loaded.dap = dap
  local buffer = editor.open('small.pl', 'p.\n% ?- p.\n')
  vim.api.nvim_buf_set_lines(buffer, 0, 1, false, { 'p :- true.' })
  editor.go_to('?-')
  vim.cmd('Herbrand debug')
  package.loaded.dap = nil
  local adapter = { type = 'executable', command = 'herbrand', args = { 'dap' } }
  editor.equal(dap.adapters.herbrand, adapter)
  editor.equal({ #dap.configurations.prolog, dap.configurations.prolog[1] }, { 3, own })
  editor.equal({ launched.line, launched.text }, { 2, 'p :- true.\n% ?- p.' })
end)
