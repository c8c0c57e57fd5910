/* Replaces the sdkconfig.h of an ESP-IDF build, if the firmware has none. Each setting that
 * the other headers use has its default there. */
