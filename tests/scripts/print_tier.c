/* Prints the CPU tier that the codec would run. */
#include "jfif/host.h"

#include <stdio.h>

int main(void)
{
    return puts(jfif_cpu_name(jfif_cpu_detect())) < 0;
}
