import { processRestarted, THEMES } from '@shared/api/host'
import { engine } from '../engine/connection'
import { tell } from '../ui/toasts'
import type { Command, Feature } from './features'
import { followTheme, theme } from './theme'

const THEME_LABELS = { system: 'Theme of the System', light: 'Light Theme', dark: 'Dark Theme' }

const RESTARTED = {
  engine: 'The analysis process stopped unexpectedly and was started again. Live links were not interrupted.',
  links: 'The capture process stopped unexpectedly and was started again. Start any live capture anew.'
}

export default {
  commands: THEMES.map((name): Command => ({
    id: `theme.${name}`,
    label: THEME_LABELS[name],
    menu: 'View',
    group: 90,
    checked: () => theme.get() === name,
    run: () => theme.set(name)
  })),
  start() {
    followTheme()
    engine.on(processRestarted, (name) => tell(RESTARTED[name], 'error'))
    if (location.search === '?crashed') tell('The window crashed and was opened again. No traffic was lost.', 'error')
  }
} satisfies Feature
