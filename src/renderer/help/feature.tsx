import type { Feature } from '../app/features'
import { showDialog } from '../ui/Dialog'
import { AboutDialog } from './AboutDialog'
import { openManual, openManualAt } from './open-manual'
import { GETTING_STARTED_PAGE } from './page-paths'
import { ShortcutSheet } from './ShortcutSheet'
import './help.css'

export default {
  commands: [
    {
      id: 'help.gettingStarted',
      label: 'Getting Started',
      menu: 'Help',
      group: 10,
      run: () => openManualAt({ page: GETTING_STARTED_PAGE })
    },
    { id: 'help.manual', label: 'Manual', menu: 'Help', group: 10, keys: 'F1', run: openManual },
    {
      id: 'help.shortcuts',
      label: 'Keyboard Shortcuts',
      menu: 'Help',
      group: 10,
      keys: 'Shift+F1',
      run: () => showDialog((close) => <ShortcutSheet onClose={close} />)
    },
    {
      id: 'help.about',
      label: 'About Modtap',
      menu: 'Help',
      group: 20,
      run: () => showDialog((close) => <AboutDialog onClose={close} />)
    }
  ]
} satisfies Feature
