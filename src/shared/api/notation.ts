import { z } from 'zod'
import { ADDRESS_NOTATIONS, REGISTER_NOTATIONS, WIRE_NOTATION } from '../protocol/notation'
import { defineNotice } from './peer'

const schema = z.object({ address: z.enum(ADDRESS_NOTATIONS), register: z.enum(REGISTER_NOTATIONS) })
export type ChosenNotation = z.infer<typeof schema>

/** The one setting that both the window and the engine read. */
export const NOTATION_SETTING = { key: 'notation', schema, fallback: WIRE_NOTATION }

/** All windows share the engine's text, so each must hear what another chose. */
export const notationChanged = defineNotice<ChosenNotation>('notation.changed')
