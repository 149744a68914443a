import { extname, join } from 'node:path'
import { BrowserWindow, dialog, MessageChannelMain, nativeTheme } from 'electron'
import {
  chooseSavePath,
  filesWaiting,
  mayClose,
  menuChosen,
  readRuntime,
  setMenu,
  setNativeTheme,
  takeFiles
} from '@shared/api/host'
import type { Peer } from '@shared/api/peer'
import type { Supervisor } from '../processes/supervisor'
import { describeRuntime } from '../web/runtime'
import { APP_URL } from './lockdown'
import { showMenu } from './menu'
import { rememberBounds, savedBounds } from './window-bounds'

/** The one window, and its conversation with the page in it. */
export class AppWindow {
  private readonly window: BrowserWindow
  private page: Peer | undefined
  private readonly files: string[] = []
  private closing = false

  constructor(private readonly supervisor: Supervisor) {
    const { maximized, ...bounds } = savedBounds()
    const window = (this.window = new BrowserWindow({
      ...bounds,
      minWidth: 900,
      minHeight: 560,
      title: 'Modtap',
      backgroundColor: nativeTheme.shouldUseDarkColors ? '#16191d' : '#ffffff',
      webPreferences: {
        preload: join(__dirname, '../preload/preload.js'),
        sandbox: true,
        contextIsolation: true,
        nodeIntegration: false,
        spellcheck: false
      }
    }))
    if (maximized) window.maximize()
    window.webContents.ipc.on('modtap:connect', ({ senderFrame }) => {
      if (senderFrame?.url.startsWith(APP_URL)) this.connect()
    })
    window.webContents.on('render-process-gone', () => {
      this.disconnect()
      if (!this.closing) setTimeout(() => void window.loadURL(`${APP_URL}?crashed`), 200)
    })
    window.on('close', (event) => {
      rememberBounds(window)
      if (this.closing || !this.page) return
      event.preventDefault()
      void this.askToClose(this.page)
    })
    window.on('closed', () => this.disconnect())
    void window.loadURL(APP_URL)
  }

  open(files: string[]): void {
    this.files.push(...files)
    this.page?.notify(filesWaiting, undefined)
    if (this.window.isMinimized()) this.window.restore()
    this.window.focus()
  }

  private async askToClose(page: Peer): Promise<void> {
    this.closing = await page.call(mayClose, undefined).catch(() => true)
    if (this.closing && !this.window.isDestroyed()) this.window.close()
  }

  private connect(): void {
    this.disconnect()
    const { port1, port2 } = new MessageChannelMain()
    const page = (this.page = this.supervisor.connect((message) => port1.postMessage(message)))
    page.handle(takeFiles, () => this.files.splice(0))
    page.handle(readRuntime, describeRuntime)
    page.handle(setMenu, (items) => showMenu(items, (id) => page.notify(menuChosen, id)))
    page.handle(setNativeTheme, (theme) => void (nativeTheme.themeSource = theme))
    page.handle(chooseSavePath, async ({ name, kind }) => {
      const filters = [{ name: kind, extensions: [extname(name).slice(1)] }]
      const { canceled, filePath } = await dialog.showSaveDialog(this.window, { defaultPath: name, filters })
      return canceled || !filePath ? null : { path: filePath }
    })
    port1.on('message', ({ data }) => page.receive(data))
    port1.start()
    this.window.webContents.postMessage('modtap:port', null, [port2])
  }

  private disconnect(): void {
    if (this.page) this.supervisor.disconnect(this.page)
    this.page = undefined
  }
}
