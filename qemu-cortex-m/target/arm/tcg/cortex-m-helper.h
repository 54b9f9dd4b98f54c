/*
 * Cortex-M: the helpers that translated code calls in cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

DEF_HELPER_FLAGS_2(cortex_m_near_deadline, TCG_CALL_NO_RWG, void, env, i32)
