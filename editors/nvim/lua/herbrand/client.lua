--- The LSP client: its configuration, and the differences between Neovim's versions.
local M = {}

local NAME = 'herbrand'
local ROOT_MARKERS = { 'herbrand.toml', '.git' }

--- The server's commands, after `herbrand.`, whose results go to the window of results.
local VIEWS = {
  'runQuery',
  'model',
  'why',
  'sld',
  'stages',
  'clark',
  'graph',
  'ground',
  'unify',
  'verify',
  'test',
}

---@return vim.lsp.Config
function M.config()
  local options = require('herbrand').options
  local commands = {}
  for _, view in ipairs(VIEWS) do
    commands['herbrand.' .. view] = function(command, context)
      require('herbrand.results').open(context.bufnr, view, command.arguments[1])
    end
  end
  return {
    name = NAME,
    cmd = options.cmd,
    filetypes = { 'prolog' },
    root_markers = ROOT_MARKERS,
    settings = { herbrand = options.settings or vim.empty_dict() },
    on_attach = options.on_attach,
    commands = commands,
    handlers = {
      ['textDocument/publishDiagnostics'] = require('herbrand.unnamed').on_diagnostics,
      ['workspace/codeLens/refresh'] = function(...)
        require('herbrand.refresh').soon({ results = true })
        -- For the user who has Neovim 0.12 draw the lenses.
        if vim.lsp.codelens.on_refresh then
          vim.lsp.codelens.on_refresh(...)
        end
        return vim.NIL
      end,
    },
    before_init = function(parameters, config)
      parameters.initializationOptions = config.settings.herbrand
      local capabilities = vim.tbl_deep_extend('force', vim.deepcopy(parameters.capabilities), {
        workspace = { codeLens = { refreshSupport = true } },
        -- Neovim takes these offsets for bytes, and the protocol has them in UTF-16.
        textDocument = {
          signatureHelp = {
            signatureInformation = { parameterInformation = { labelOffsetSupport = false } },
          },
        },
        experimental = { herbrandViews = true },
      })
      -- Neovim does not pull again when another file changes, so have diagnostics pushed.
      capabilities.textDocument.diagnostic = nil
      parameters.capabilities = capabilities
    end,
    on_exit = vim.schedule_wrap(function(_, _, id)
      require('herbrand.lenses').clear(id)
    end),
    on_init = function()
      require('herbrand.refresh').soon({ results = true })
    end,
  }
end

--- The command that starts the server, with what the user gave to `vim.lsp.config`.
---@return string[]
function M.command()
  return (vim.lsp.config and vim.lsp.config[NAME] or M.config()).cmd
end

--- The running clients, or the one that serves a buffer.
---@param buffer? integer
---@return vim.lsp.Client[]
function M.all(buffer)
  if buffer and require('herbrand.unnamed').is_displaced(buffer) then
    return {}
  end
  return vim.tbl_filter(function(client)
    local serves = not buffer or vim.lsp.buf_is_attached(buffer, client.id)
    return client.name == NAME and serves and not M.call(client, 'is_stopped')
  end, (vim.lsp.get_clients or vim.lsp.get_active_clients)())
end

--- Calls a function of a client. They became methods in Neovim 0.11.
---@param client vim.lsp.Client
---@param name string
---@return any ...
function M.call(client, name, ...)
  if vim.fn.has('nvim-0.11') == 1 then
    return client[name](client, ...)
  end
  return client[name](...)
end

--- Sends a request. Once the returned function has cancelled it, `on_reply` is not called.
---@param client vim.lsp.Client
---@param buffer integer
---@param method string
---@param parameters table
---@param on_reply fun(failure: lsp.ResponseError?, result: any)
---@return fun() cancel
function M.request(client, buffer, method, parameters, on_reply)
  local waiting = true
  local _, id = M.call(client, 'request', method, parameters, function(failure, result)
    if waiting then
      waiting = false
      on_reply(failure, result)
    end
  end, buffer)
  return function()
    if waiting and id then
      M.call(client, 'cancel_request', id)
    end
    waiting = false
  end
end

---@param buffer integer
---@return string?
local function root_of(buffer)
  local folder = vim.fn.escape(vim.fn.expand('#' .. buffer .. ':p:h'), ' ,;') .. ';'
  local settings = vim.fn.findfile(ROOT_MARKERS[1], folder)
  if settings ~= '' then
    return vim.fn.fnamemodify(settings, ':p:h')
  end
  local repository = vim.fn.finddir(ROOT_MARKERS[2], folder)
  return repository ~= '' and vim.fn.fnamemodify(repository, ':p:h:h') or nil
end

--- The clients that `attach` started, by root folder. Neovim lists only those that are ready.
---@type table<string, integer>
local started = {}

--- Does what `vim.lsp.enable` does from Neovim 0.11 on.
---@param buffer integer
function M.attach(buffer)
  local root = root_of(buffer)
  local key = root or ''
  local running = started[key] and vim.lsp.get_client_by_id(started[key])
  if not running or running.is_stopped() then
    started[key] = vim.lsp.start_client(vim.tbl_extend('force', M.config(), { root_dir = root }))
  end
  if started[key] then
    vim.lsp.buf_attach_client(buffer, started[key])
  end
end

function M.restart()
  for _, client in ipairs(M.all()) do
    M.call(client, 'stop', true)
  end
  vim.wait(5000, function()
    return #M.all() == 0
  end, 10)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == 'prolog' then
      vim.api.nvim_buf_call(buffer, function()
        vim.cmd('doautocmd <nomodeline> FileType prolog')
      end)
    end
  end
end

return M
