-- Edits fischer.tam in a headless Neovim, and prints what the editor makes of the server's answers.
local function say(text) io.stdout:write(text, '\n') end

local function await(text)
  assert(vim.wait(60000, function()
    for _, it in ipairs(vim.diagnostic.get(0)) do
      if it.message:find(text, 1, true) then
        say(text .. ' at ' .. vim.fn.getline(it.lnum + 1):sub(it.col + 1, it.end_col))
        return true
      end
    end
  end, 10), text)
end

local is_done, failure = pcall(function()
  if vim.lsp.config then dofile('manual.lua') end
  vim.cmd('edit fischer.tam')
  -- Debian's Neovim is too old for the manual's lines.
  if not vim.lsp.config then
    vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { 'tamtl', 'lsp' } }))
  end
  vim.fn.append('$', '/* 😀 é */ reachable late: P[1].crit;')
  await('has no location')
  vim.cmd([[%s/P\[1\].crit/P[1].cs/ | %s/WAIT = K/WAIT = 9/ | write]])
  await('mutex: violated')
  await('late: witnessed')
  vim.fn.search([[x > \zsWAIT]])
  vim.lsp.buf.definition()
  assert(vim.wait(60000, function() return vim.fn.getline('.'):find('^const') end, 10))
  say('jumped to ' .. vim.fn.getline('.'):sub(vim.fn.col('.')))
end)
if not is_done then say(failure) end
vim.cmd(is_done and 'quitall!' or 'cquit')
