local editor = require('editor')

---@return string
local function health_report()
  vim.cmd('silent checkhealth herbrand')
  local report = editor.text(0)
  vim.cmd('bwipeout!')
  return report
end

editor.test('every view opens', function()
  editor.write('spec.pl', 'ancestor(ann, zed).\n')
  editor.open('family.pl', editor.FAMILY)
  vim.ui.input = function(_, confirm)
    confirm('f(a, Y)')
  end
  for command, expected in pairs({
    ['query parent(X, cy), X \\= "|"'] = 'X = bob',
    ['prolog dif(X, ann)'] = 'X = _A, dif(_A,ann)',
    ['query parent(X'] = 'cannot read `parent(X`',
    ['prolog parent(ann, bob)'] = "by Prolog's search",
    ['model parent/2'] = 'parent/2: 3 facts (complete)',
    ['why ancestor(di, ann)'] = 'parent(di, ann)',
    ['sld ancestor(cy, X)'] = 'parent(cy, X)',
    ['stages'] = 'T_P↑4',
    ['clark parent/2'] = '↔',
    ['ground'] = 'ancestor(di, di)',
    ['graph'] = 'ancestor/2',
    ['unify f(X, b)'] = 'Y = b',
    ['verify spec.pl'] = 'ancestor(ann, zed)',
    ['verify spec.pl ancestor/2 parent/2'] = 'does not define `parent/2`',
  }) do
    vim.cmd('Herbrand ' .. command)
    editor.shows(editor.results, expected)
  end
end)

editor.test('more answers come on request, and by either strategy', function()
  editor.open('numbers.pl', 'n(X) :- between(1, 150, X).\ntwice(a).\ntwice(a).\n')
  vim.cmd('Herbrand query n(X)')
  editor.shows(editor.results, '(partial)')
  editor.press('m')
  editor.shows(editor.results, 'X = 150', '(complete)')
  vim.cmd('Herbrand query twice(X)')
  editor.shows(editor.results, '1 answer, by logic')
  editor.press('s')
  editor.shows(editor.results, "2 answers, by Prolog's search")
end)

editor.test('a query without end can be cancelled', function()
  require('herbrand').setup({ settings = { steps = 0 } })
  editor.open('count.pl', 'count(N) :- M is N + 1, count(M).\n')
  vim.cmd('Herbrand prolog count(0)')
  editor.shows(editor.results, 'Running')
  editor.press('<C-c>')
  editor.shows(editor.results, 'Cancelled')
  vim.cmd('Herbrand query X = done')
  editor.shows(editor.results, '1 answer')
end)

editor.test("a predicate's lens lists its facts, and a code action opens a view", function()
  editor.open('family.pl', editor.FAMILY)
  editor.go_to('ancestor')
  editor.shows(editor.lens(), '6 facts')
  vim.cmd('Herbrand')
  editor.shows(editor.results, 'ancestor/2: 6 facts (complete)', 'ancestor(bob,di)')
  editor.press('q')
  editor.code_action(function(action)
    return (action.command or {}).command == 'herbrand.clark'
  end)
  editor.shows(editor.results, '↔')
end)

editor.test('a lens follows an edit to a loaded file', function()
  local facts = editor.open('facts.pl', 'road(a, b).\n')
  vim.cmd('split')
  editor.open('main [1].pl', ':- ensure_loaded(facts).\n% ?- road(a, X).\n')
  editor.go_to('?-')
  local lens = editor.lens()
  editor.becomes(lens, '▶ 1 answer')
  vim.api.nvim_buf_set_lines(facts, 0, 0, false, { 'road(a, c).' })
  editor.becomes(lens, '▶ 2 answers')
end)

-- Older versions give this highlight no namespace, so it cannot be read back.
if vim.fn.has('nvim-0.11') == 1 then
  editor.test('signature help marks the parameter after a name that is not ASCII', function()
    editor.open('size.pl', 'größe(Äpfel, Maß) :- Äpfel = Maß.\np :- größe(a, bb).\n')
    editor.go_to('bb')
    vim.lsp.buf.signature_help()
    editor.becomes(function()
      local window = assert(editor.floating_window(), 'no help opened')
      return editor.highlighted(vim.api.nvim_win_get_buf(window), 'LspSignatureActiveParameter')
    end, 'Maß')
  end)
end

if vim.lsp.codelens.enable then
  editor.test('a lens is not drawn twice for a user who has Neovim draw them', function()
    local buffer = editor.open('family.pl', editor.FAMILY)
    editor.go_to('?-')
    editor.becomes(editor.lens(), '▶ 3 answers')
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    editor.press('ggOparent(di, ed).<Esc>')
    editor.go_to('?-')
    editor.becomes(editor.lens(), '')
    vim.lsp.codelens.run()
    editor.shows(editor.results, '4 answers')
  end)
end

editor.test('subcommands and predicates complete', function()
  editor.open('family.pl', editor.FAMILY)
  local complete = require('herbrand.command').complete
  editor.equal(complete('s', 'Herbrand s'), { 'sld', 'stages', 'structure' })
  editor.becomes(function()
    return { complete('', 'Herbrand model '), complete('an', 'Herbrand why an') }
  end, { { 'parent/2', 'ancestor/2' }, { 'ancestor(' } })
end)

editor.test('a wrong call gets a message', function()
  vim.cmd('Herbrand model')
  vim.cmd('Herbrand mdoel')
  editor.shows(function()
    return table.concat(editor.notifications, '\n')
  end, 'not a Prolog buffer', 'there is no `mdoel`')
end)

editor.test('a missing server is reported, and a restart finds it later', function()
  require('herbrand').setup({ cmd = { 'no-such-herbrand', 'lsp' } })
  editor.write('family.pl', editor.FAMILY)
  vim.cmd('edit family.pl')
  editor.shows(function()
    return table.concat(editor.notifications, '\n')
  end, 'cannot run `no-such-herbrand`')
  editor.shows(health_report, '`no-such-herbrand` is not on the PATH')

  require('herbrand').setup()
  vim.cmd('Herbrand restart')
  editor.go_to('?-')
  editor.becomes(editor.lens(), '▶ 3 answers')
  editor.shows(health_report, 'herbrand 0.', 'attached to family.pl')

  vim.cmd('Herbrand restart')
  editor.press('ggOparent(di, ed).<Esc>')
  editor.go_to('?-')
  editor.becomes(editor.lens(), '▶ 4 answers')
end)

editor.test('the help has its tags', function()
  local shipped = vim.env.HERBRAND_PLUGIN .. '/doc/'
  vim.fn.writefile(vim.fn.readfile(shipped .. 'herbrand.txt'), 'herbrand.txt')
  vim.cmd('helptags .')
  editor.equal(vim.fn.readfile(shipped .. 'tags'), vim.fn.readfile('tags'))
end)

editor.test('the model shows examples of a predicate that has none', function()
  editor.open('greet.pl', 'greet(Name) :- write(hello(Name)).\n% ?- greet(ann).\n')
  vim.cmd('Herbrand model greet/1')
  editor.shows(editor.results, 'greet(ann) → true')
  editor.shows(editor.results, 'hello(ann)')
end)
