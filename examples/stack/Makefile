libstack.a: stack.o
	$(AR) rcs $@ $^

stack.o: stack.c stack.h
