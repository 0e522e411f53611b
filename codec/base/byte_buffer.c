#include "base/byte_buffer.h"

#include <string.h>

uint8_t *jfif_buffer_room(ByteBuffer *buffer, size_t size)
{
    buffer->failed = buffer->failed || !jfif_scratch_grow(&buffer->memory, buffer->size + size, 1);
    return buffer->failed ? NULL : buffer_data(buffer) + buffer->size;
}

void jfif_buffer_append(ByteBuffer *buffer, const void *data, size_t size)
{
    uint8_t *room = size ? jfif_buffer_room(buffer, size) : NULL;
    if (room) {
        memcpy(room, data, size);
        buffer->size += size;
    }
}

void jfif_buffer_put8(ByteBuffer *buffer, int value)
{
    jfif_buffer_append(buffer, &(uint8_t){(uint8_t)value}, 1);
}

void jfif_buffer_put16(ByteBuffer *buffer, int value)
{
    jfif_buffer_append(buffer, (uint8_t[]){(uint8_t)(value >> 8), (uint8_t)value}, 2);
}
