/*
 * ARM920T: the helpers that translated code calls in cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

DEF_HELPER_FLAGS_2(arm920t_interlock, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_4(arm920t_fetch, TCG_CALL_NO_RWG, void, env, i32, i32, ptr)
DEF_HELPER_FLAGS_3(arm920t_fetch_line, TCG_CALL_NO_RWG, void, env, i32, ptr)
DEF_HELPER_FLAGS_2(arm920t_read1, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_2(arm920t_read2, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_2(arm920t_read4, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_3(arm920t_read, TCG_CALL_NO_RWG, void, env, i32, i32)
DEF_HELPER_FLAGS_2(arm920t_write1, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_2(arm920t_write2, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_2(arm920t_write4, TCG_CALL_NO_RWG, void, env, i32)
DEF_HELPER_FLAGS_3(arm920t_write, TCG_CALL_NO_RWG, void, env, i32, i32)
DEF_HELPER_FLAGS_3(arm920t_cp15, TCG_CALL_NO_RWG, void, env, i32, i32)
