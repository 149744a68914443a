import { NOTATION_SETTING } from '@shared/api/notation'
import { defineSetting } from './settings'

const { key, schema, fallback } = NOTATION_SETTING

export const notationSetting = defineSetting(key, schema, fallback)

/** The notation that the user chose, for `formatAddress` and `formatRegister`. */
export const useNotation = notationSetting.use
