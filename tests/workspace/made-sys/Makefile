all: libmade.so libblob.a

libmade.so: made.o vendored.o
	$(CC) -shared -o $@ $^

# Stands for a library that comes prebuilt.
libblob.a:
	$(AS) -o blob.o /dev/null
	$(AR) rcs $@ blob.o
