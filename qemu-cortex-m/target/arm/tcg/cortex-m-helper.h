/*
 * Cortex-M: the helpers that translated code calls in cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

DEF_HELPER_FLAGS_2(cortex_m_near_deadline, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_4(cortex_m_segment, TCG_CALL_NO_RWG, void, env, ptr, i32, i32)
DEF_HELPER_FLAGS_4(cortex_m_operand_cycles, TCG_CALL_NO_RWG_SE, i32, i32, i32,
                   i32, i32)
