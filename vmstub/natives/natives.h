/* The methods of java.base that are written in C. */
#ifndef VMSTUB_NATIVES_H
#define VMSTUB_NATIVES_H

#include "vmstub/runtime/thread.h"

/* Gives their functions to the native and the replaced methods of a class of the JDK. */
void bind_natives(struct class *class);

/* Binds a generated method that is named after one of MethodHandle or VarHandle. */
void bind_polymorphic_native(struct method *method);

#endif
